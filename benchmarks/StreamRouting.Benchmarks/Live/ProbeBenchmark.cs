using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Benchmarks.Live;

/// <summary>Map matching alone, on one thread, of San Francisco's cabs.</summary>
internal static class ProbeBenchmark
{
    public static void Run(Workbench bench)
    {
        var network = NetworkFolder.Read(bench.Data("san-francisco/network"), _ => { });
        var files = new ReadingFiles(
            [bench.Data("san-francisco/fixes")],
            new() { Network = network },
            _ => { },
            _ => { }
        );
        var fixes = files.Open(CancellationToken.None).SelectMany(file => file.Readings).Cast<ProbeFix>().ToList();
        var tracker = new ProbeTracker(network, new ProbeLimits(), _ => { });

        var before = Environment.CpuUsage.TotalTime;
        var paces = fixes.Sum(fix => tracker.Add(fix).Count) + tracker.Flush().Count;
        var seconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;

        Workbench.Report(
            $"{fixes.Count:N0} fixes, processor time",
            seconds,
            $"{fixes.Count / seconds:N0} a second; {paces:N0} paces"
        );
        ReportBias(network, fixes.FindAll(fix => fix.Time - fixes[0].Time < Duration.FromDays(1)));
    }

    private static void ReportBias(RoadNetwork network, List<ProbeFix> fixes)
    {
        var legs = new List<MatchedLeg>();
        var tracker = new ProbeTracker(network, new ProbeLimits(), trail => legs.AddRange(trail.Legs));
        List<LinkSample> paces = [.. fixes.SelectMany(tracker.Add), .. tracker.Flush()];
        var linkSeconds = paces
            .GroupBy(pace => pace.Link, pace => pace.Sample.Pace)
            .ToDictionary(link => link.Key, link => link.Average() * 1e-6 * network[link.Key].LengthMetres);
        double Seconds(LinkId link) => linkSeconds.GetValueOrDefault(link, network[link].FreeFlowSeconds);

        var summed = legs.Sum(leg =>
            (leg.To.Along * Seconds(leg.To.Link))
            - (leg.From.Along * Seconds(leg.From.Link))
            + (leg.Between?.Append(leg.From.Link).Sum(Seconds) ?? 0)
        );
        var driven = legs.Sum(leg => (leg.End - leg.Start).TotalSeconds);
        var tracked = fixes
            .GroupBy(fix => fix.VehicleId)
            .SelectMany(vehicle => vehicle.Zip(vehicle.Skip(1), (one, next) => next.Time - one.Time))
            .Where(gap => gap <= new ProbeLimits().MaxGap)
            .Sum(gap => gap.TotalSeconds);
        Workbench.Report("first day: mean link times along the trails", $"{summed / driven:P1} of the trails' time");
        Workbench.Report("first day: the trails", $"{driven / tracked:P1} of the time between fixes");
    }
}
