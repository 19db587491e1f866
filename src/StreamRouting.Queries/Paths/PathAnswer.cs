using StreamRouting.Analysis;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries.Paths;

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

    public static PathAnswer Of(
        RoadTrip trip,
        NodeId from,
        PathProblem problem,
        ChosenPath path,
        double? benchmark,
        bool drawn
    )
    {
        var network = trip.Network;
        var links = path
            .Arcs.Select(arc => trip.Roads.Spans[arc])
            .Where(span => span.IsDriven(network))
            .Select(span => span.Link)
            .ToArray();
        var nodes = links
            .Select(link => network[link].To)
            .Prepend(links is [var first, ..] ? network[first].From : from)
            .Select(node => network[node].Id);
        var answer = new PathAnswer([.. links.Select(link => network[link].Id)], [.. nodes], Tidy(path.Mean))
        {
            Via = RoadsOf(network, links),
            Totals = problem.TotalsOf(path.Arcs).ToDictionary(total => total.Key, total => Tidy(total.Value)),
            Cost = Tidy(path.Cost),
            Risk = Tidy(path.Risk),
            Share = Tidy(path.Share),
            Compromise = path.IsCompromise,
            Geometry = drawn ? LineString.Along(network, path.Arcs.Select(arc => trip.Roads.Spans[arc])) : null,
        };
        if (path.Samples?.Order().ToArray() is not { } sorted)
        {
            return answer;
        }

        double Percentile(int percent) => Tidy(Samples.PercentileOfSorted(sorted, percent / 100.0));
        var lateness = new Risk { Measure = RiskMeasure.Late, Benchmark = benchmark };
        return answer with
        {
            SdSeconds = Tidy(Samples.Sd(sorted)),
            P05Seconds = Percentile(5),
            P50Seconds = Percentile(50),
            P95Seconds = Percentile(95),
            OnTimeProbability = benchmark is null ? null : Tidy(1 - lateness.Of(sorted)),
            Percentiles = drawn ? [.. Enumerable.Range(1, 99).Select(Percentile)] : null,
        };
    }

    /// <summary>The names along some links, each run of a name once.</summary>
    public static List<string> RoadsOf(RoadNetwork network, IEnumerable<LinkId> links)
    {
        var names = links.Select(link => network[link].Name).OfType<string>().Where(name => name.Length > 0).ToList();
        return [.. names.Where((name, at) => at == 0 || name != names[at - 1])];
    }
}
