using System.Diagnostics;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Solver;

/// <summary>
/// From link states to guidance on ChicagoRegional: one profile, 16 destinations and 1,000 decision points, with 14
/// generated days.
/// </summary>
internal static class PlannerBenchmark
{
    private static readonly LocalDate Today = new(2012, 5, 16);

    public static void Run(Workbench bench)
    {
        var network = NetworkImport.FolderOrTntp(bench.Data("tntp/ChicagoRegional_net.tntp"), _ => { });
        var (calendar, random) = (new TrafficCalendar(network.TimeZone), new Random(1));
        DayModel? model = null;
        var inputs = new ModelInputs(network, calendar, new GeneratedDays(network, calendar), [], 56);
        Report("fitting the model", Seconds(() => model = DayModel.Fit(inputs, Today, CancellationToken.None)),
            $"learner in use: {model!.HasLearnt}");

        var now = calendar.Day(Today).First + 96;
        LinkState Read(LinkId link) =>
            new(link, now, [.. Enumerable.Range(0, LinkState.MaxIntervals)
                .Select(_ => (float)network[link].FreeFlowSeconds * (1.2f + (0.2f * random.NextSingle())))]);
        var (states, incidents) = (network.LinkIds.Select(Read).ToArray<LinkState?>(), new List<Incident>());
        Conditions Present() => new(model, now.Start, [.. states], [.. incidents]);
        var nodes = network.NodeIds.Where(node => network.Outgoing(node).Length > 1).OrderBy(_ => random.Next()).ToList();
        var planner =
            new Planner(network, new PlanningOptions { DecisionPoints = nodes.Take(1000).ToHashSet() }, [Profile.Reliable]);
        void Time(string what, int tries, Action change)
        {
            var seconds = Enumerable.Range(0, tries).Select(_ =>
            {
                change();
                var conditions = Present();
                return Seconds(() => planner.Plan(conditions, nodes[^16..]));
            });
            Report(tries > 1 ? $"{what}, median of {tries}" : what, seconds.Order().ElementAt(tries / 2));
        }

        LinkId AnyLink() => new(random.Next(network.Links.Length));
        void Readings(int count) =>
            Enumerable.Range(0, count).Select(_ => AnyLink()).ToList().ForEach(link => states[link.Index] = Read(link));
        Time("the first plan", 1, () => { });
        Time("nothing new", 9, () => { });
        Time("one reading", 9, () => Readings(1));
        Time("a closure", 9, () =>
            incidents.Add(new Incident($"{incidents.Count}", [AnyLink()], now.Start, (now + 12).Start, null)));
        Time("1,300 readings", 5, () => Readings(1300));
        Time("a new interval", 5, () => now += 1);
        Console.WriteLine($"  peak memory of the process: {Process.GetCurrentProcess().PeakWorkingSet64 >> 20} MB");
        var (router, last) = (new Router(network, new()), Present());
        Report("the first route", Seconds(() => router.Route(last, nodes[0], nodes[1], last.Now, 1)));
        Report("a route to another destination", Seconds(() => router.Route(last, nodes[0], nodes[2], last.Now, 1)));
    }

    /// <summary>A morning peak with a wandering deviation, made up as it is read.</summary>
    private sealed class GeneratedDays(RoadNetwork network, TrafficCalendar calendar) : IRecordedDays
    {
        public IReadOnlyList<LocalDate> Dates { get; } = [.. Enumerable.Range(-14, 14).Select(Today.PlusDays)];

        public IEnumerable<LinkHistory> Read(IReadOnlyList<LocalDate> dates)
        {
            var (days, random) = (dates.Select(calendar.Day).ToList(), new Random(1));
            return network.LinkIds.Select(link =>
                new LinkHistory(link, days.ConvertAll(day => Generate(network[link], day, random))));
        }

        private static LinkDay Generate(Link link, LocalDay day, Random random)
        {
            var (made, deviation) = (new LinkDay(day), 0.0);
            var (cells, pace) = (made.CellsOf(link.Id), Sample.PaceOf(link.FreeSpeed));
            for (var at = 0; at < cells.Length; at++)
            {
                deviation = (0.8 * deviation) + (0.1 * (random.NextDouble() - 0.5));
                var peak = Math.Max(0, 0.3 - (Math.Abs(at - 96) / 100.0));
                cells[at] = new Cell { Readings = 1, Speeds = 1, PaceSum = (long)(pace * (1 + deviation + peak)) };
            }

            return made;
        }
    }
}
