using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests;

public sealed class ArchiveTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly StoredHistory history = new(Town.Roads);

    private Store Store => history.Store;

    private string FirstFile => folder["archive/cells/date=2024-02-20/cells.parquet"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Every_cell_that_leaves_the_window_reads_back_as_it_was()
    {
        // Day 19 is that on which the clocks go forward.
        await FillAsync(0, 1, 19, 20, 21, 22);
        using var traffic = new StoredTraffic(Store);
        var summary = await traffic.SummaryAsync();

        Assert.Equal((2, 4), (summary.Dates.Count, summary.Archived.Count));
        Assert.Empty((await Store.Cells.ReadAsync(new LinkId(4), summary.Archived)).Days);
        await AssertWholeAsync(Store, id => id);
    }

    [Fact]
    public async Task A_past_moment_is_answered_as_it_was_with_its_incident()
    {
        await FillAsync(0, 1);
        var moment = Town.Roads.At("2024-02-21T08:00");
        await Store.Incidents.ApplyAsync(
            new IncidentMessage { IncidentId = "crash", Links = ["BD"] },
            moment - Duration.FromMinutes(10)
        );
        var before = await DescribeAsync();

        await FillAsync(5, 6);

        Assert.Empty(await Store.Incidents.ReadAsync());
        Assert.Equal(before, await DescribeAsync());
        Assert.StartsWith("1 crash", before);

        async Task<string> DescribeAsync()
        {
            using var traffic = new StoredTraffic(Store);
            var (model, _, states, incidents) = await traffic.AtAsync(moment, WorkerDriver.Cancellation);
            var seconds = states.SelectMany(state => state?.Seconds ?? []);
            return $"{model.HistoryDays} {incidents.Single().Id} {string.Join(' ', seconds)} "
                + $"{Convert.ToBase64String(model.Save())}";
        }
    }

    [Fact]
    public async Task Nothing_is_deleted_while_the_folder_is_away_and_a_deletion_cut_short_loses_nothing()
    {
        await FillAsync(0, 1);
        Directory.Move(folder["archive"], folder["away"]);

        var refusal = await Assert.ThrowsAsync<ArchiveException>(() => history.PutAsync(2));

        Assert.Contains("no day is deleted", refusal.Message);
        Assert.Single((await Store.Cells.ReadAsync(new LinkId(4), [StoredHistory.FirstDate])).Days);

        Directory.Move(folder["away"], folder["archive"]);
        await Store.Archive.KeepExpiredAsync(await Store.Metadata.ReadAsync());
        await Store.Redis.RemoveAsync(Store.Keys.Cells("BD"), Keys.FieldOf(StoredHistory.FirstDate));
        await RetentionWorker.ExpireAsync(Store);

        await AssertWholeAsync(Store, id => id);
    }

    [Theory]
    [InlineData(true, "is missing")]
    [InlineData(false, "not the file that was written")]
    public async Task A_file_that_is_lost_or_changed_is_named(bool deleted, string cause)
    {
        await FillAsync(0, 1, 2);
        var bytes = File.ReadAllBytes(FirstFile);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(FirstFile, bytes);
        File.Delete(deleted ? FirstFile : folder["nothing"]);
        var head = await Store.Metadata.ReadAsync();

        var error = await Assert.ThrowsAsync<ArchiveException>(() =>
            Store.History.ReadAsync(new LinkId(4), [StoredHistory.FirstDate], head)
        );

        Assert.Contains(cause, error.Message);
        Assert.Equal([FirstFile], (await Store.Archive.FaultyFilesAsync(head.Archive!)).Select(Path.GetFullPath));
    }

    [Fact]
    public async Task History_follows_its_road_when_an_import_changes_the_ids()
    {
        await FillAsync(0, 1, 2, 3);
        var roads = Town.Roads;

        // Each link takes the id of the next, and keeps its place and its sensor.
        var renamed = new RoadNetwork(
            roads.Nodes,
            roads.Links.Select((link, at) => link with { Id = roads.Links[(at + 1) % roads.Links.Length].Id }),
            roads.Sensors,
            roads.TimeZone
        );
        var later = new StoredHistory(renamed, history.Redis).Store;
        await later.Format.ClaimAsync(null);
        string OldId(string id) => roads[renamed.LinkNamed(id)].Id;

        await AssertWholeAsync(later, OldId);

        // Writing a file again puts it under the present ids.
        var head = await later.Metadata.ReadAsync();
        await later.Archive.ChangeAsync(head.Archive!, StoredHistory.FirstDate, (_, archived) =>
            Task.FromResult(archived)
        );
        await AssertWholeAsync(later, OldId);
    }

    private static string Describe(IEnumerable<LinkDay> days) =>
        string.Join(
            ' ',
            days.Where(day => day.Sources.Count > 0).Select(day => Convert.ToBase64String(CellCodec.Encode(day)))
        );

    private async Task FillAsync(params int[] days)
    {
        await Store.Format.ClaimAsync(2, archive: folder["archive"]);
        foreach (var day in days)
        {
            await history.PutAsync(day, share: 0.8);
        }
    }

    private async Task AssertWholeAsync(Store store, Func<string, string> idThen)
    {
        using var traffic = new StoredTraffic(store);
        LocalDate[] dates = [.. history.Days.Keys.Select(key => key.Date).Distinct().Order()];
        await foreach (var link in traffic.ReadAllAsync(dates))
        {
            var expected = Describe(dates.Select(date => history.Days[(idThen(store.Network[link.Link].Id), date)]));
            Assert.Equal(expected, Describe(link.Days));
            Assert.Equal(expected, Describe((await traffic.ReadAsync(link.Link, dates)).Days));
        }
    }
}
