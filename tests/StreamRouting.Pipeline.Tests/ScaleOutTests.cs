using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests;

public sealed class ScaleOutTests(EmbeddedServers servers) : IClassFixture<EmbeddedServers>
{
    private const Roles Storing = Roles.Locate | Roles.Aggregate;

    [Fact]
    public async Task A_worker_that_joins_and_leaves_mid_stream_changes_nothing_stored()
    {
        await using var town = await servers.DeployAsync();
        var (readings, cells) = Traffic(halfMinutes: 4000);
        var first = await town.StartAsync(Storing);
        var sent = 0;
        void SendMore() => town.Read(readings[sent..(sent = Math.Min(readings.Length - 1000, sent + 16))]);

        var joining = town.StartAsync(Storing);
        await Eventually.TrueAsync(() =>
        {
            SendMore();
            return joining.IsCompleted
                && town.Log.Count(line => line.Text.StartsWith("Holding 2 of the 4", StringComparison.Ordinal)) >= 4;
        });
        town.Read(readings[sent..^1000]);
        await (await joining).DisposeAsync();
        town.Read(readings[^1000..]);
        await first.DrainAsync(Cancellation);

        Assert.Equal(cells, await town.CellsAsync());
        Assert.False(first.Context.Health.Failed.IsCompleted || (await joining).Context.Health.Failed.IsCompleted);
    }

    [Fact]
    public async Task Every_destination_has_one_planner_and_is_handed_over_when_it_leaves()
    {
        await using var town = await servers.DeployAsync(TestMap.Draw("A-B-C-D-E-F-G-H"));
        await town.StartAsync(Roles.Plan);
        var stays = Assert.Single(await PlannersAsync());

        var second = await town.StartAsync(Roles.Plan);
        await Eventually.TrueAsync(async () => (await PlannersAsync()).Count == 2);
        await second.DisposeAsync();

        await Eventually.TrueAsync(async () => (await PlannersAsync()).SetEquals([stays]));

        async Task<HashSet<string?>> PlannersAsync() =>
            [
                .. await Task.WhenAll(
                    town.Network.Nodes.Select(async node =>
                        (string?)(await town.Store.Redis.ReadAsync(town.Store.Keys.Guidance(node.Id), "planner"))[0]
                    )
                ),
            ];
    }

    [Fact]
    public async Task An_aggregator_that_has_been_overtaken_cannot_write_what_it_read_before()
    {
        await using var town = await servers.DeployAsync();
        var cells = town.Store.Cells;
        var link = Roads.LinkNamed("AB");
        var time = Roads.At("2012-05-01T08:00");
        CellAccumulator Ledger(int pace)
        {
            var accumulator = new CellAccumulator(town.Store.Calendar, [], _ => null);
            accumulator.Add("AB", [new Sample(time.ToUnixTimeMilliseconds(), pace)]);
            return accumulator;
        }

        var stale = await cells.ReadForWritingAsync(link, [new LocalDate(2012, 5, 1)]);
        var other = await cells.ReadForWritingAsync(Roads.LinkNamed("BD"), stale.Dates);
        Assert.True((await cells.TryWriteAsync([cells.Prepare(stale, Ledger(60_000))]))[0]);

        var made = await cells.TryWriteAsync([
            cells.Prepare(stale, Ledger(99_000)),
            cells.Prepare(other, Ledger(99_000)),
        ]);
        Assert.Equal([false, true], made);
        Assert.Equal(
            60_000,
            (await cells.ReadAsync(link, [new LocalDate(2012, 5, 1)]))
                .Days.Single()
                .Sources["AB"]
                .Sum(cell => cell.PaceSum)
        );
    }

    [Fact]
    public async Task A_planner_that_has_been_replaced_cannot_write_guidance()
    {
        await using var town = await servers.DeployAsync();
        await town.Store.Guidance.ClaimAsync("D", "old");
        await town.Store.Guidance.ClaimAsync("D", "new");

        Assert.False(await town.Store.Guidance.TryWriteAsync("D", "old", new([], []), []));
        Assert.True(await town.Store.Guidance.TryWriteAsync("D", "new", new([], []), []));
    }

    [Fact]
    public async Task An_edited_network_keeps_the_history_of_its_links_and_the_older_worker_is_noticed()
    {
        await using var town = await servers.DeployAsync();
        var older = await town.StartAsync(Storing);
        town.Read(Reading("CD", "2012-05-01T08:00", 50));
        await older.DrainAsync(Cancellation);
        var edited = TestMap.Draw("C---D---E");

        var newer = await town.StartAsync(options => options with { Roles = Roles.Gateway }, edited);

        await Eventually.TrueAsync(() => !older.Context.Health.NetworkIsCurrent);
        Assert.True(newer.Context.Health.NetworkIsCurrent);
        var store = newer.Context.Store;
        Assert.Equal(
            72,
            (await store.Pmfs.DeriveAsync(edited.LinkNamed("CD"), await store.Metadata.ReadAsync(), []))
                .Single()
                .Times.Single()
                .Seconds
        );
    }
}
