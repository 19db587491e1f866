using System.Text;
using StreamRouting.Core.History;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class ProbeOrderTests
{
    // Two at a time for eight hours, across midnight.
    private static readonly List<ProbeFix> Fixes = Fleet.Fixes(cars: 32, minutesApart: 30);

    [Theory]
    [InlineData("time")]
    [InlineData("vehicle")]
    [InlineData("random")]
    public async Task The_cells_do_not_depend_on_how_vehicles_are_interleaved(string order)
    {
        using var town = new WorkerDriver(network: Fleet.Roads);
        var random = new Random(1);
        var cars = Fixes.GroupBy(fix => fix.VehicleId).ToDictionary(car => car.Key, car => new Queue<ProbeFix>(car));
        var fixes = order switch
        {
            "time" => Fixes.OrderBy(fix => fix.Time),
            "vehicle" => Fixes.OrderBy(fix => fix.VehicleId[^1]).ThenBy(fix => fix.VehicleId, StringComparer.Ordinal),
            _ => Fixes.OrderBy(_ => random.Next()).Select(turn => cars[turn.VehicleId].Dequeue()),
        };

        Ingest(town, fixes);

        Assert.Equal(Fleet.Cells(Fixes), await Deployment.CellsAsync(town.Store));
        Assert.Empty(town.Take(town.Topics.Rejected));
    }

    [Fact]
    public async Task An_idle_hour_is_sealed_and_the_same_fixes_again_change_nothing()
    {
        using var town = new WorkerDriver(network: Fleet.Roads);
        Ingest(town, Fixes.Where(fix => fix.VehicleId != "car31"));
        Assert.Equal(8, await OpenHoursAsync(town));

        town.Advance(3601);
        Ingest(town, Fixes.Where(fix => fix.VehicleId == "car31"));
        Assert.Equal(1, await OpenHoursAsync(town));

        Ingest(town, Fixes);
        await new Aggregator(town.Store).SealAllAsync(await town.Store.Metadata.ReadAsync());
        Assert.Equal(0, await OpenHoursAsync(town));
        Assert.Equal(Fleet.Cells(Fixes), await Deployment.CellsAsync(town.Store));
    }

    [Fact]
    public void A_resumed_partition_ends_the_same_trails_though_its_last_fixes_come_again()
    {
        using var town = new WorkerDriver(network: Fleet.Roads);
        var fixes = Fixes
            .OrderBy(fix => fix.Time)
            .Take(100)
            .Select((fix, at) => (Message: Record(town, fix, at), Fix: fix))
            .ToList();
        List<string> Trails(int? crashAt)
        {
            var trails = new List<string>();
            PartitionedProbeTracker Worker() =>
                new(Fleet.Roads, 1, town.Clock, trail => trails.Add(string.Join(' ', trail.Legs)));
            var worker = Worker();
            if (crashAt is { } count)
            {
                fixes[..count].ForEach(each => worker.Add(each.Message, each.Fix, (_, _) => { }));
                var checkpoint = worker.TakeCheckpoints(new HashSet<int> { 0 })[0];
                worker = Worker();
                Assert.True(worker.TryResume(0, checkpoint, fixes[..count]));
            }

            fixes[((crashAt ?? 20) - 20)..].ForEach(each => worker.Add(each.Message, each.Fix, (_, _) => { }));
            worker.EndSilent(new HashSet<int> { 0 }, all: true, (_, _) => { });
            return trails;
        }

        Assert.NotEmpty(Trails(crashAt: null));
        Assert.Equal(Trails(crashAt: null), Trails(crashAt: 55));
    }

    private static ConsumedRecord Record(WorkerDriver town, ProbeFix fix, int offset) =>
        new(town.Topics.Readings, 0, offset, Encoding.UTF8.GetBytes(fix.VehicleId), Fleet.Json(fix), 0);

    private static void Ingest(WorkerDriver town, IEnumerable<ProbeFix> fixes)
    {
        foreach (var batch in fixes.Select((fix, at) => Record(town, fix, at)).Chunk(25))
        {
            town.Pipe<LocateWorker>([.. batch]);
            town.Pipe<AggregateWorker>(town.Take(town.Topics.LinkSpeeds));
        }

        town.Advance(600);
        town.Pipe<LocateWorker>([]);
        town.Pipe<AggregateWorker>(town.Take(town.Topics.LinkSpeeds));
    }

    private static async Task<int> OpenHoursAsync(WorkerDriver town) =>
        (await town.Store.Redis.ReadAllAsync(town.Store.Keys.Cells("BC"))).Count(field =>
            field.Name.StartsWith("probes:")
        );
}
