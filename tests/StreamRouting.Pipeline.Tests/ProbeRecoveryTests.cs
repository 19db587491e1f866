using StreamRouting.Core.History;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using static StreamRouting.Pipeline.Tests.Support.Deployment;

namespace StreamRouting.Pipeline.Tests;

public sealed class ProbeRecoveryTests(EmbeddedServers servers) : IClassFixture<EmbeddedServers>
{
    private const Roles Storing = Roles.Locate | Roles.Aggregate;

    [Fact]
    public async Task A_worker_that_stops_without_ending_its_trails_loses_no_fix_and_counts_none_twice()
    {
        await using var town = await servers.DeployAsync(Fleet.Roads);
        var fixes = Fleet.Fixes(cars: 40, minutesApart: 1).OrderBy(fix => fix.Time).ToList();
        var first = await town.StartAsync(Storing);
        Send(first, fixes[..(fixes.Count / 2)]);
        await first.DrainAsync(Cancellation);

        // As after a SIGKILL, the offsets are committed and the open trails are gone.
        await first.DisposeAsync();
        Assert.NotEmpty(await town.Store.Redis.ReadAllAsync(town.Store.Keys.Probes));
        var second = await town.StartAsync(Storing);
        Send(second, fixes[(fixes.Count / 2)..]);
        await second.FinishAsync(Cancellation);

        Assert.Equal(Fleet.Cells(fixes), await town.CellsAsync());
        Assert.Empty(await town.Store.Redis.ReadAllAsync(town.Store.Keys.Probes));
    }

    [Fact]
    public async Task A_checkpoint_of_a_topic_that_has_been_made_anew_skips_no_fix()
    {
        await using var town = await servers.DeployAsync(Fleet.Roads);
        foreach (var partition in Enumerable.Range(0, 4))
        {
            // Two partitions reach as far as their checkpoints, and two do not.
            town.Send(town.Topics.Readings, Enumerable.Repeat("{}"u8.ToArray(), 3), partition);
            await town.Store.Probes.WriteAsync(partition, new ProbeCheckpoint(partition < 2 ? 2 : 50, 1, [0]));
        }

        var fixes = Fleet.Fixes(cars: 12, minutesApart: 1);
        var pipeline = await town.StartAsync(Storing);
        Send(pipeline, fixes);
        await pipeline.FinishAsync(Cancellation);

        Assert.Equal(Fleet.Cells(fixes), await town.CellsAsync());
    }

    private static void Send(RunningPipeline pipeline, List<ProbeFix> fixes)
    {
        var context = pipeline.Context;
        var topic = context.Broker.Topics.Readings;
        using var publisher = new Publisher(context.Broker, context.Options, context.Outages, [topic]);
        fixes.ForEach(fix => publisher.Send(topic, fix.VehicleId, Fleet.Json(fix), Cancellation));
        publisher.Flush(Cancellation);
    }
}
