using StreamRouting.Cli.Replaying;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Replaying;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Tests.Pipeline;

public sealed class LongHistoryTests : IDisposable
{
    private readonly Example town = new();

    public void Dispose() => town.Dispose();

    [Fact]
    public async Task Days_in_any_order_reach_the_archive_and_its_readers_and_are_replayed_once()
    {
        // The first must not be expired by the next on its way, and the last is before the window when it comes.
        string[] files =
        [
            Day("a", "09-23"),
            Day("b", "09-24"),
            Day("c", "10-20"),
            Day("d", "10-21"),
            Day("e", "09-22"),
        ];
        var archive = town.Folder["archive"];

        var first = await town.RunAsync(["replay", .. files, "--history-days", "2", "--archive", archive, "--json"]);
        var second = await town.RunAsync(["replay", .. files, Day("f", "09-19"), "--json"]);
        var past = await town.RunAsync([.. Example.Trip, "--at", "2025-09-22T07:25"]);
        var backup = await town.RunAsync("backup", town.Folder["backup.gz"], "--json");
        var trips = town.Folder.Write("trips.csv", "from,to,depart\nhome,work,2025-09-23T07:05\n");
        var backtest = await town.RunAsync("backtest", "--test-from", "2025-09-23", "--trips", trips, "--json");

        Assert.Equal((100, 0), (first.Json.Number("readings"), first.Json.Number("rejected")));
        Assert.Equal((20, 5), (second.Json.Number("readings"), second.Json.Number("skipped_files")));
        Assert.Equal("live", past.Json.Text("basis"));
        Assert.Equal((2, 4), (backup.Json.Number("days"), backup.Json.GetProperty("archive").Number("days")));
        Assert.Equal(1, backtest.Json.Number("trips"));

        File.Delete(Path.Combine(archive, "cells", "date=2025-09-24", "cells.parquet"));
        Directory.Move(archive, town.Folder["moved"]);
        var restored = await Tool.RunAsync(
            "restore",
            town.Folder["backup.gz"],
            "--archive",
            town.Folder["moved"],
            "--network",
            Example.Network,
            "--data-dir",
            town.Folder["copy"]
        );

        Assert.Contains("4 older days", restored.Text);
        Assert.Matches("1 files of the archive are missing or damaged, such as .*2025-09-24", restored.Error);
    }

    [Fact]
    public async Task A_stopped_replay_goes_on_from_its_last_checkpoint()
    {
        var (whole, begun) = (Day("a", "09-23"), Day("b", "09-24"));
        var network = NetworkFolder.Read(Example.Network, _ => { });
        var data = await DataFolder.OpenAsync(
            town.Folder["state"],
            FolderUse.Replay,
            _ => { },
            TimeProvider.System,
            TestContext.Current.CancellationToken
        );
        await using (
            var session = new StoreSession(data, network, new TrafficCalendar(network.TimeZone), new PipelineOptions())
        )
        {
            var journal = await ReplayJournal.OpenAsync(
                session.Store,
                [whole, begun],
                $"{new ReadingSettings().Describe()} True"
            );
            var checkpoints = new ReplayCheckpoints(journal, TimeProvider.System, () => { });
            checkpoints.Begin(whole);
            checkpoints.Begin(begun);
            Assert.All(Enumerable.Range(0, 8), _ => Assert.True(checkpoints.Next()));
            checkpoints.Save();
        }

        var resumed = await town.RunAsync("replay", whole, begun, "--json");
        File.AppendAllText(whole, "\n");
        var changed = await town.RunAsync("replay", whole, begun, "--json");

        Assert.Equal((12, 1), (resumed.Json.Number("readings"), resumed.Json.Number("skipped_files")));
        Assert.Equal((20, 1), (changed.Json.Number("readings"), changed.Json.Number("skipped_files")));
    }

    [Theory]
    [InlineData(0.25, 20, ", 25 %, about 60 s left")]
    [InlineData(0.1, 120, ", 10 %, about 18 min left")]
    [InlineData(0.0, 5, ", 0 %")]
    [InlineData(null, 5, "")]
    public void A_log_is_told_the_time_left(double? share, int seconds, string text) =>
        Assert.Equal(text, Shell.ProgressBar.HowFar(share, TimeSpan.FromSeconds(seconds)));

    private string Day(string name, string date) =>
        town.Folder.Write(
            $"{name}.csv",
            File.ReadAllText(Example.Readings).Replace("09-23", date, StringComparison.Ordinal)
        );
}
