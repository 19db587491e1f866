using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Benchmarks.Choice;

/// <summary>
/// Reliable paths at the size of Zhang (2017), whose data are not published: 529 nodes, 1,270 arcs and 720 correlated
/// samples. Each time is for one trip on one thread, from the samples to the answer, bounds included.
/// </summary>
internal static class ReliablePathBenchmark
{
    private const int Side = 23;
    private const int Roads = 635;
    private const int Days = 60;
    private const int Intervals = 12;
    private const int Trips = 20;
    private const int HeuristicTrips = 5;

    public static void Run(Workbench bench)
    {
        var random = new Random(1);
        var (graph, data) = City(random);
        int Apart(int from, int to) => Math.Abs((from / Side) - (to / Side)) + Math.Abs((from % Side) - (to % Side));
        var trips = Enumerable
            .Range(0, int.MaxValue)
            .Select(_ => (From: random.Next(Side * Side), To: random.Next(Side * Side)))
            .Where(trip => Apart(trip.From, trip.To) >= Side)
            .Take(Trips)
            .Select(trip => new PathProblem(graph, trip.From, trip.To, data.Attributes) { Samples = data.Samples })
            .ToList();
        var ownMean = new Risk { Measure = RiskMeasure.SsdMean };

        var best = Measure("least mean + SSD, about the least mean", trips, PathQuery.To("reliable"));
        Measure("least mean + 4 SSD", trips, PathQuery.To("reliable") with { Lambda = 4 });
        Measure("least mean + SSD, about its own mean", trips, PathQuery.To("reliable") with { Risk = ownMean });
        Measure(
            "least mean + 4 SSD, about its own mean",
            trips,
            PathQuery.To("reliable") with
            {
                Risk = ownMean,
                Lambda = 4,
            }
        );
        var fronts = Measure("front of mean and SSD", trips, PathQuery.To("front"));
        Measure("the same about its own mean", trips, PathQuery.To("front") with { Risk = ownMean });
        Measure(
            "front of mean and chance of lateness",
            trips,
            PathQuery.To("front") with
            {
                Risk = new() { Measure = RiskMeasure.Late },
            }
        );
        var second = Measure("second-order dominance set", trips, PathQuery.To("undominated"));
        Measure("third-order dominance set", trips, PathQuery.To("undominated") with { Order = 3 });
        Measure("first-order dominance set", trips, PathQuery.To("undominated") with { Order = 1 });

        var few = trips[..HeuristicTrips];
        var bred = Measure("GA", few, PathQuery.To("reliable", "ga"));
        Workbench.Report(
            "  above the optimum, at worst",
            $"{bred.Zip(best, (x, y) => (x[0].Cost / y[0].Cost) - 1).Max():P2}"
        );
        Workbench.Report(
            "  share of the fronts found",
            Found(Measure("SPEA2", few, PathQuery.To("front", "spea2")), fronts)
        );
        Workbench.Report(
            "  share of the sets found",
            Found(Measure("SOSD-LC", few, PathQuery.To("undominated", "sdt-lc")), second)
        );
    }

    private static string Found(List<List<ChosenPath>> sets, List<List<ChosenPath>> exact)
    {
        var found = sets.Zip(exact, (set, all) =>
                all.Count(path => set.Exists(other => other.Arcs.SequenceEqual(path.Arcs)))
            )
            .Sum();
        return $"{found} of {exact.Take(sets.Count).Sum(all => all.Count)} paths";
    }

    private static List<List<ChosenPath>> Measure(string what, List<PathProblem> trips, PathQuery query)
    {
        PathSearch.Run(trips[0], query, new SearchBudget(1000));
        var answers = new List<List<ChosenPath>>();
        var seconds = new List<double>();
        var partial = 0;
        foreach (var trip in trips)
        {
            var budget = new SearchBudget();
            seconds.Add(Workbench.Seconds(() => answers.Add(PathSearch.Run(trip, query, budget).Paths)));
            partial += budget.RanOut ? 1 : 0;
        }

        var sizes = $"{answers.Min(paths => paths.Count)} to {answers.Max(paths => paths.Count)} paths";
        Workbench.Report(
            what,
            seconds.Order().ElementAt(trips.Count / 2),
            $"median; at worst {seconds.Max():F3} s; {sizes}; {partial} of {trips.Count} partial"
        );
        return answers;
    }

    // A grid with roads taken out at random. Every fourth line is quick and fickle. An arc's delay is log-normal, and
    // comes from the day, from its district at that moment, and from itself; one sample in a hundred has an incident.
    private static (Digraph, LinkData) City(Random random)
    {
        var all = Enumerable
            .Range(0, Side * Side)
            .SelectMany(node => new Arc[] { new(node, node % Side < Side - 1 ? node + 1 : -1), new(node, node + Side) })
            .Where(road => road.Head is >= 0 and < Side * Side)
            .Select(road =>
                (Ends: road, IsMain: (road.Head == road.Tail + 1 ? road.Tail / Side : road.Tail % Side) % 4 == 1)
            )
            .OrderBy(road => (!road.IsMain, random.Next()))
            .ToList();
        var parts = Enumerable.Range(0, Side * Side).ToArray();
        var joining = all.ToLookup(road =>
        {
            var one = parts[road.Ends.Tail];
            var other = parts[road.Ends.Head];
            parts.AsSpan().Replace(one, other);
            return one != other;
        });
        var arcs = joining[true]
            .Concat(joining[false])
            .Take(Roads)
            .SelectMany(road => new[] { road, road with { Ends = new Arc(road.Ends.Head, road.Ends.Tail) } })
            .ToList();

        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => Normal())];
        var days = Draw(Days);
        var districts = Enumerable.Range(0, 25).Select(_ => Draw(Days * Intervals)).ToArray();
        var data = new LinkData();
        data.SetSamples([
            .. arcs.Select(arc =>
            {
                var district = districts[(arc.Ends.Tail / Side / 5 * 5) + (arc.Ends.Tail % Side / 5)];
                var free = (arc.IsMain ? 20 : 35) * (0.7 + (0.6 * random.NextDouble()));
                var fickle = (arc.IsMain ? 0.7 : 0.2) + (0.7 * random.NextDouble());
                return district
                    .Select(
                        (local, sample) =>
                            free
                            * (random.Next(100) == 0 ? 4 : 1)
                            * (
                                1
                                + (
                                    0.4
                                    * Math.Exp(
                                        fickle * ((0.5 * days[sample / Intervals]) + (0.7 * local) + (0.5 * Normal()))
                                    )
                                )
                            )
                    )
                    .ToArray();
            }),
        ]);
        return (new Digraph(Side * Side, arcs.ConvertAll(arc => arc.Ends)), data);
    }
}
