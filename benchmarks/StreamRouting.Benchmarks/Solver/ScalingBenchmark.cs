using System.Diagnostics;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Solver;

/// <summary>
/// How time and memory grow, from generated days and link states to advice: one profile and 1,000 decision points on a
/// grid.
/// </summary>
internal static class ScalingBenchmark
{
    /// <summary>
    /// The argument with which this program measures one size, in a process whose memory is that size's alone.
    /// </summary>
    public const string OneSize = "--size";

    // A metropolis, and about a tenth and ten times it in links, in destinations and in days.
    private static readonly int[][] Sizes =
    [
        [39_000, 16, 14],
        [3_900, 16, 14],
        [390_000, 16, 14],
        [39_000, 2, 14],
        [39_000, 160, 14],
        [39_000, 16, 2],
        [39_000, 16, 140],
    ];

    public static void Run(Workbench _)
    {
        foreach (var size in Sizes)
        {
            Console.WriteLine($" {size[0]:N0} links, {size[1]} destinations, {size[2]} days");
            Console.Write(Execute(Environment.ProcessPath!, [OneSize, .. size.Select(count => $"{count}")]));
        }
    }

    public static void Measure(int[] size)
    {
        var network = Roads.Grid(size[0]);
        var destinationCount = size[1];
        var days = size[2];
        var traffic = new GeneratedTraffic(network, days);
        var random = new Random(1);
        DayModel? model = null;
        var inputs = new ModelInputs(network, traffic.Calendar, traffic, [], days + 1);
        Report(
            "fitting the model",
            Seconds(() => model = DayModel.Fit(inputs, GeneratedTraffic.Today, CancellationToken.None)),
            $"learner in use: {model!.HasResidualModel}"
        );

        var now = traffic.Now;
        LinkState Read(LinkId link) =>
            new(
                link,
                now,
                [
                    .. Enumerable
                        .Range(0, LinkState.MaxIntervals)
                        .Select(_ => (float)network[link].FreeFlowSeconds * (1.3f + (0.2f * random.NextSingle()))),
                ]
            );
        var states = network.LinkIds.Select(Read).ToArray<LinkState?>();
        var incidents = new List<Incident>();
        Conditions Present() => new(model, now.Start, [.. states], [.. incidents]);
        var nodes = network.Junctions();

        // The step is fixed, since by default a smaller network is given a finer one. Every size has room for its
        // labels.
        var options = new PlanningOptions
        {
            DecisionPoints = nodes.Take(1000).ToHashSet(),
            Step = NodaTime.Duration.FromSeconds(60),
            MemoryBytes = 4L << 30,
        };
        var planner = new Planner(network, options, [Profile.Reliable]);
        void Time(string what, int tries, Action change)
        {
            var seconds = Enumerable
                .Range(0, tries)
                .Select(_ =>
                {
                    change();
                    var conditions = Present();
                    return Seconds(() => planner.Plan(conditions, nodes[^destinationCount..]));
                });
            Report(tries > 1 ? $"{what}, median of {tries}" : what, seconds.Order().ElementAt(tries / 2));
        }

        LinkId AnyLink() => new(random.Next(network.Links.Length));
        void Readings(int count) =>
            Enumerable.Range(0, count).Select(_ => AnyLink()).ToList().ForEach(link => states[link.Index] = Read(link));
        Time("the first plan", 1, () => { });
        Time("a second's readings", 5, () => Readings(network.Links.Length / 30));
        Time("a closure", 3, () =>
            incidents.Add(new Incident($"{incidents.Count}", [AnyLink()], now.Start, (now + 12).Start, null))
        );
        Time("a new interval", 3, () => now += 1);
        Report("peak memory", $"{Process.GetCurrentProcess().PeakWorkingSet64 >> 20:N0} MB");
    }
}
