using StreamRouting.Analysis;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Networks;

namespace StreamRouting.Gateway.Choices;

/// <summary>A fixed route. Whatever the question did not measure is null.</summary>
internal sealed record PathAnswer(IReadOnlyList<string> Links, IReadOnlyList<string> Nodes, double? MeanSeconds)
{
    /// <summary>The names of its roads, in order.</summary>
    public required IReadOnlyList<string> Via { get; init; }

    /// <summary>Its sum of each attribute but time.</summary>
    public required IReadOnlyDictionary<string, double> Totals { get; init; }

    /// <summary>The weighted sum that was minimised.</summary>
    public double? Cost { get; init; }

    public double? Risk { get; init; }

    public double? SdSeconds { get; init; }

    public double? P05Seconds { get; init; }

    public double? P50Seconds { get; init; }

    public double? P95Seconds { get; init; }

    /// <summary>The share of its samples that are within the benchmark.</summary>
    public double? OnTimeProbability { get; init; }

    /// <summary>Its logit share of the travellers.</summary>
    public double? Share { get; init; }

    /// <summary>Of three or more trade-offs, the one nearest to the best of everything.</summary>
    public bool Compromise { get; init; }

    /// <summary>With the geometry: percentiles 1 to 99 of its time.</summary>
    public IReadOnlyList<double>? Percentiles { get; init; }

    public LineString? Geometry { get; init; }
}

/// <summary>Fixed routes, as <c>paths --json</c> and <c>GET /paths</c> give them.</summary>
internal sealed record PathsAnswer(string From, string To, string Find, string Method, bool Exact)
{
    /// <summary>False if the search ended at its budget.</summary>
    public bool Complete { get; init; }

    public DateTimeOffset? Depart { get; init; }

    /// <summary>Where the times come from: <c>forecast</c>, <c>history</c>, <c>free_flow</c> or <c>file</c>.</summary>
    public string Times { get; init; } = "";

    public int? HistoryDays { get; init; }

    public int? Samples { get; init; }

    /// <summary>The measure of each path's risk.</summary>
    public string? Risk { get; init; }

    public double? BenchmarkSeconds { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>How many paths were found, of which the count may list fewer.</summary>
    public int Found { get; init; }

    public IReadOnlyList<PathAnswer> Paths { get; init; } = [];

    /// <summary>For logit shares: that of every link that has one, over all paths, listed or not.</summary>
    public IReadOnlyDictionary<string, double>? LinkShares { get; init; }

    public static PathsAnswer Of(
        RoadNetwork network, (NodeId From, NodeId To) ends, TripGraph roads,
        PathProblem problem, PathQuery query, ChosenPaths chosen, bool drawn)
    {
        var shares = chosen.ArcUse?.Zip(roads.Links)
            .AggregateBy(arc => network[arc.Second].Id, 0.0, (sum, arc) => sum + arc.First);
        return new(network[ends.From].Id, network[ends.To].Id, query.Method.Find, query.Method.Name, query.Method.IsExact)
        {
            Samples = chosen.Paths.FirstOrDefault()?.Samples?.Length,
            Risk = chosen.Risk is { } risk ? Analysis.Method.WordFor(risk.Measure) : null,
            BenchmarkSeconds = Tidy(chosen.Risk?.Benchmark),
            Found = chosen.Paths.Count,
            Paths = [.. chosen.Paths.Take(query.Count ?? PathQuery.MaxCount).Select(Describe)],
            LinkShares = shares?.Where(link => Tidy(link.Value) > 0).ToDictionary(link => link.Key, link => Tidy(link.Value)),
        };

        PathAnswer Describe(ChosenPath path)
        {
            var (links, sorted) = (Array.ConvertAll(path.Arcs, arc => roads.Links[arc]), path.Samples?.Order().ToArray());
            double? Percentile(double level) =>
                sorted is null ? null : Tidy(Analysis.Distributions.Samples.PercentileOfSorted(sorted, level));
            var nodes = links.Select(link => network[link].To).Prepend(ends.From);
            return new([.. links.Select(link => network[link].Id)], [.. nodes.Select(node => network[node].Id)], Tidy(path.Mean))
            {
                Via = RoadsOf(network, links),
                Totals = problem.TotalsOf(path.Arcs).ToDictionary(total => total.Key, total => Tidy(total.Value)),
                Cost = Tidy(path.Cost),
                Risk = Tidy(path.Risk),
                SdSeconds = sorted is null ? null : Tidy(Pmf.OfSamples(sorted).Sd),
                P05Seconds = Percentile(0.05),
                P50Seconds = Percentile(0.5),
                P95Seconds = Percentile(0.95),
                OnTimeProbability =
                    Tidy(
                        1 - (sorted is null
                            ? null
                            : new Risk { Measure = RiskMeasure.Late, Benchmark = chosen.Risk!.Benchmark }.Of(sorted))),
                Share = Tidy(path.Share),
                Compromise = path.IsCompromise,
                Percentiles = drawn && sorted is not null
                    ? [.. Enumerable.Range(1, 99).Select(percent => Math.Round(Percentile(percent / 100.0) ?? 0, 1))]
                    : null,
                Geometry = drawn ? LineString.Along(network, links) : null,
            };
        }
    }

    /// <summary>The names along some links, each run of a name once.</summary>
    public static List<string> RoadsOf(RoadNetwork network, IEnumerable<LinkId> links)
    {
        var names = links.Select(link => network[link].Name).OfType<string>().Where(name => name.Length > 0).ToList();
        return [.. names.Where((name, at) => at == 0 || name != names[at - 1])];
    }

    /// <summary>Without the noise of floating point, and otherwise as it is: a user's own times may be in any unit.</summary>
    public static double Tidy(double value) => Math.Round(value, 6);

    private static double? Tidy(double? value) => value is { } known ? Tidy(known) : null;
}
