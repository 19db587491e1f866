using NodaTime;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Trips;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Trips;

/// <summary>The decisions of <see cref="OpenTripsBenchmark"/> alone, with no feed, Kafka or Redis.</summary>
internal static class ReroutingBenchmark
{
    private const int Count = 10_000;

    private static readonly int[] ClosedRanks = [1000, 100, 0];

    public static void Run(Workbench bench)
    {
        var network = bench.Metropolis();
        var conditions = OneTripBenchmark.LiveConditions(network);
        var junctions = network.Junctions();
        var random = new Random(1);
        var trips = new OpenTrips(conditions, new());
        for (var at = 0; at < Count; at++)
        {
            var from = TripEnd.At(junctions[(at + random.Next(1, junctions.Length)) % junctions.Length]);
            trips.Open($"{at}", Profile.Reliable, new PositionFix(from), TripEnd.At(junctions[at]));
        }

        var opened = Time("opening", () => trips.Replan());
        var byUse = opened
            .SelectMany(advice => advice.Route?.Legs ?? [])
            .CountBy(leg => leg.Link)
            .OrderByDescending(each => each.Value)
            .ToList();
        foreach (var rank in ClosedRanks)
        {
            var closure = new Incident(
                $"{rank}",
                [byUse[rank].Key],
                conditions.Now,
                conditions.Now + Duration.FromHours(12),
                null
            );
            conditions = conditions with { Incidents = [.. conditions.Incidents, closure] };
            Time("a closure", () =>
            {
                trips.Observe(conditions);
                trips.Replan(least: Urgency.Blocked);
            });
        }

        List<TripAdvice> Time(string what, Action work)
        {
            var before = Environment.CpuUsage.TotalTime;
            List<TripAdvice> news = [];
            var seconds = Seconds(() =>
            {
                work();
                news = trips.TakeAdvice();
            });
            Report(
                $"{what}: {news.Count:N0} trips",
                seconds,
                $"{(Environment.CpuUsage.TotalTime - before).TotalSeconds:F2} s of the processor"
            );
            return news;
        }
    }
}
