using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Policies;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Analysis.Roads;

/// <summary>The most steps that span a trip, and the points that stand for an arc's samples.</summary>
internal readonly record struct Resolution(int Steps, int Points);

/// <summary>
/// A trip's corridor as a <see cref="TimedGraph"/>, with the criteria time, km and toll. Each run of links between
/// junctions is an arc, whose PMF is that of its aligned samples in the half hour after it is entered.
/// </summary>
internal sealed class SteppedRoads
{
    private const int PooledIntervals = 6;
    private const int MaxJunctions = 20_000;
    private const int MaxStates = 2_000_000;
    private static readonly int[] StepChoices = [1, 2, 3, 5, 10, 15, 20, 30, 60, 100, 150, 300];

    private readonly RoadTrip trip;
    private readonly AlignedHistory history;
    private readonly bool live;
    private readonly int points;
    private readonly List<LinkSpan[]> chains = [];

    /// <param name="trip">It must have a route.</param>
    /// <param name="history">Of its corridor.</param>
    /// <param name="live">Whether to fit the samples to the forecast.</param>
    /// <param name="grain">
    /// The most steps into which the longest route is cut, and how many equally likely times stand for an arc's
    /// samples.
    /// </param>
    /// <param name="cancellation">Looked at for each five minutes of PMFs.</param>
    public SteppedRoads(
        RoadTrip trip,
        AlignedHistory history,
        bool live,
        Resolution grain,
        CancellationToken cancellation
    )
    {
        this.trip = trip;
        this.history = history;
        this.live = live;
        points = grain.Points;
        var graph = MergeChains();
        Method.Require(
            (
                graph.VertexCount <= MaxJunctions,
                $"The trip's corridor has {graph.VertexCount:N0} junctions, and the limit is "
                    + $"{MaxJunctions:N0}. Narrow the detour."
            )
        );
        Steps = Math.Min(grain.Steps, MaxStates / graph.VertexCount);
        StepSeconds = StepChoices.FirstOrDefault(step => trip.LongestSeconds / step <= Steps, StepChoices[^1]);
        var pmfs = new List<List<Pmf?>>();
        while (pmfs.Count * FiveMinutes.Seconds <= Math.Min(trip.LongestSeconds, Steps * StepSeconds))
        {
            cancellation.ThrowIfCancellationRequested();
            pmfs.Add(chains.ConvertAll(chain => PmfOf(chain, pmfs.Count)));
        }

        // Once nothing changes any more, the searches have far tighter bounds. With no traffic data that is from the
        // start.
        while (pmfs is [.., var before, var last] && before.Zip(last).All(pair => AreAlike(pair.First, pair.Second)))
        {
            pmfs.RemoveAt(pmfs.Count - 1);
        }

        var starts = pmfs.Select((_, slot) => slot * FiveMinutes.Seconds / StepSeconds).ToList();
        var km = ByChain(span => span.MetresIn(trip.Network) / 1000);
        var toll = ByChain(span => trip.Vehicle.TollOf(trip.Network, span));
        Timed = new TimedGraph(
            graph,
            starts,
            starts[^1],
            (slot, arc) => pmfs[slot][arc],
            ("km", (_, arc) => km[arc]),
            ("toll", (_, arc) => toll[arc])
        );
    }

    public static int Origin => 0;

    public static int Destination => 1;

    public TimedGraph Timed { get; }

    public int StepSeconds { get; }

    /// <summary>Enough for the longest route.</summary>
    public int Steps { get; }

    public IEnumerable<LinkId> LinksOf(IEnumerable<int> arcs) =>
        arcs.SelectMany(arc => chains[arc]).Where(span => span.IsDriven(trip.Network)).Select(span => span.Link);

    private static bool AreAlike(Pmf? x, Pmf? y) =>
        x is null || y is null ? x == y : Math.Abs(x.Mean - y.Mean) + Math.Abs(x.Variance - y.Variance) < 1e-4;

    private double[] ByChain(Func<LinkSpan, double> amount) => [.. chains.Select(chain => chain.Sum(amount))];

    private Digraph MergeChains()
    {
        var roads = trip.Roads;
        var corridor = trip.Corridor.ToHashSet();
        var open = Enumerable.Range(0, roads.Links.Length).Where(arc => corridor.Contains(roads.Links[arc])).ToList();
        var exits = open.ToLookup(arc => roads.Graph.Tails[arc]);
        var entries = open.ToLookup(arc => roads.Graph.Heads[arc]);
        var junctions = new OrderedDictionary<int, int> { [roads.Origin] = Origin, [roads.Destination] = Destination };
        var arcs = new List<Arc>();
        for (var junction = 0; junction < junctions.Count; junction++)
        {
            foreach (var first in exits[junctions.GetAt(junction).Key])
            {
                List<int> chain = [first];
                int end;
                while (
                    !junctions.ContainsKey(end = roads.Graph.Heads[chain[^1]])
                    && exits[end].Count() == 1
                    && entries[end].Count() == 1
                )
                {
                    chain.Add(exits[end].Single());
                }

                junctions.TryAdd(end, junctions.Count);
                arcs.Add(new Arc(junction, junctions[end]));
                chains.Add([.. chain.Select(arc => roads.Spans[arc])]);
            }
        }

        return new Digraph(junctions.Count, arcs);
    }

    private Pmf? PmfOf(LinkSpan[] chain, int slot)
    {
        const double HalfSlot = FiveMinutes.Seconds / 2.0;
        var spent = (slot * FiveMinutes.Seconds) + HalfSlot;
        var total = new double[trip.SampleCount(history, PooledIntervals)];
        foreach (var span in chain)
        {
            var seconds = trip.OpenSeconds(span, spent);
            if (
                trip.Departure is { } at
                && at.Forecast.IsClosed(span.Link, at.Clock + spent - HalfSlot, at.Clock + spent + seconds + HalfSlot)
            )
            {
                return null;
            }

            Samples.Add(total, trip.SamplesOf(history, span, spent, slot..(slot + PooledIntervals), live), total);
            spent += seconds;
        }

        // Each share of the samples stands at its mean, split between the two nearest steps, so the arc's mean is kept.
        Array.Sort(total);
        return Pmf.Of(
            total
                .Chunk((total.Length + points - 1) / points)
                .SelectMany(share =>
                {
                    var steps = Math.Clamp(share.Average() / StepSeconds, 1, TimedSearch.MaxStep);
                    var whole = Math.Floor(steps);
                    var part = steps - Math.Floor(steps);
                    return new[] { (whole, share.Length * (1 - part)), (whole + 1, share.Length * part) };
                })
        );
    }
}
