using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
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
        var trails = 0;
        var tracker = new ProbeTracker(network, new ProbeLimits(), _ => trails++);

        var before = Environment.CpuUsage.TotalTime;
        var paces = fixes.Sum(fix => tracker.Add(fix).Count) + tracker.Flush().Count;
        var seconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;

        Workbench.Report(
            $"{fixes.Count:N0} fixes, processor time",
            seconds,
            $"{fixes.Count / seconds:N0} a second; {paces:N0} paces, {trails:N0} trails"
        );
    }
}
