using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Estimation;

internal readonly record struct NodePair(NodeId From, NodeId To);

/// <summary>Vehicles that leave together, at a step.</summary>
internal sealed record TimedDemand(string Name, NodeId From, NodeId To, int Step, double Vehicles);

/// <summary>A group's quickest trip, as it is and with each link in whole steps.</summary>
internal sealed record RoundedTrip(string Name, double Seconds, double RoundedSeconds)
{
    public double Error => Math.Abs(RoundedSeconds - Seconds) / Seconds;
}

/// <summary>
/// A road network over time. A link takes its free-flow time, in whole steps and at least one, and admits its capacity.
/// Any further time is spent queueing for a link.
/// </summary>
internal sealed class TimedRoads
{
    /// <summary>Links × steps.</summary>
    public const int MaxArcs = 5_000_000;

    public const int MaxGroups = 20_000;

    /// <summary>The share by which steps may change a quickest trip without remark.</summary>
    public const double MaxRounding = 0.1;

    private readonly List<(int Step, int Arc)>[] entries;

    /// <param name="network">The roads.</param>
    /// <param name="departures">Everyone who is on them.</param>
    /// <param name="stepSeconds">The length of a step.</param>
    /// <param name="maxDelay">The steps by which a trip may be longer than the quickest.</param>
    /// <param name="lastStep">When all must have arrived. By default, when the last may.</param>
    public TimedRoads(
        RoadNetwork network,
        IReadOnlyList<TimedDemand> departures,
        int stepSeconds,
        int maxDelay,
        int? lastStep = null
    )
    {
        var roads = new FlowGraph(network);
        var graph = roads.Graph;
        var steps = roads.OnArcs(
            network.Links.Select(link => Math.Max(1, Math.Round(link.FreeFlowSeconds / stepSeconds)))
        );
        var pairs = departures.Select(each => new NodePair(each.From, each.To)).ToList();
        var quickest = Quickest(roads, steps, pairs);
        var deadlines = departures
            .Zip(quickest, (each, least) =>
                double.IsFinite(least)
                    ? each.Step + least + maxDelay
                    : throw new BadInputException($"There is no route for {each.Name}.")
            )
            .ToList();
        var exact = Quickest(roads, roads.OnArcs(network.Links.Select(link => link.FreeFlowSeconds)), pairs);
        Distorted =
        [
            .. departures
                .Select((each, at) => new RoundedTrip(each.Name, exact[at], quickest[at] * stepSeconds))
                .Where(trip => trip.Error > MaxRounding)
                .OrderByDescending(trip => trip.Error),
        ];
        var last = lastStep ?? deadlines.Max();
        var width = graph.VertexCount;
        if ((last + 1) * Math.Max(graph.ArcCount, width) > MaxArcs)
        {
            throw new BadInputException(
                $"Links × steps may be at most {MaxArcs:N0}, and the trips span {last + 1:N0} steps. Take longer ones."
            );
        }

        // Movements take no time, so within a step the vertices that they leave are numbered first.
        LastStep = (int)last;
        var order = Enumerable
            .Range(0, width)
            .OrderByDescending(vertex => graph.ArcsFrom(vertex) is [.., var arc] && arc >= roads.LinkCount)
            .ToArray();
        var rank = Enumerable.Range(0, width).OrderBy(at => order[at]).ToArray();
        var arcs = new List<Arc>();
        var capacities = new List<double>();
        var links = new List<int>();
        entries = [.. network.Links.Select(_ => new List<(int, int)>())];
        var queues = graph.Tails[..roads.LinkCount].Distinct().ToList();
        for (var step = 0; step <= LastStep; step++)
        {
            foreach (var arc in Enumerable.Range(0, graph.ArcCount).Where(arc => step + steps[arc] <= LastStep))
            {
                var isLink = arc < roads.LinkCount;
                (isLink ? entries[arc] : null)?.Add((step, arcs.Count));
                Add(graph.Tails[arc], step, graph.Heads[arc], step + (int)steps[arc], isLink ? arc : -1);
            }

            queues.ForEach(vertex => Add(vertex, step, vertex, step + 1, -1));
        }

        var vertices = Enumerable.Range(0, (LastStep + 1) * width);
        Model = new FlowModel(
            new Digraph((LastStep + 1) * width, arcs),
            [.. vertices.Select(vertex => order[vertex % width])],
            [.. vertices.Select(vertex => vertex / width)],
            [.. capacities],
            [
                .. departures.Zip(deadlines, (each, deadline) =>
                    new Group(
                        each.Name,
                        (each.Step * width) + rank[each.From.Index],
                        roads.ArrivalAt(each.To),
                        each.Vehicles,
                        ((int)Math.Min(deadline, last) * width) + width - 1
                    )
                ),
            ]
        )
        {
            ArcName = arc => $"link {UserText.Quote(network.Links[links[arc]].Id)}",
        };

        void Add(int tail, int from, int head, int to, int link)
        {
            if (to <= LastStep)
            {
                arcs.Add(new Arc((from * width) + rank[tail], (to * width) + rank[head]));
                capacities.Add(
                    link < 0 || network.Links[link].Capacity == 0
                        ? double.PositiveInfinity
                        : LinkCost.CapacityOf(network.Links[link]) * stepSeconds / 3600
                );
                links.Add(link);
            }
        }
    }

    public FlowModel Model { get; }

    public int LastStep { get; }

    /// <summary>
    /// The groups whose quickest trip is changed by more than <see cref="MaxRounding"/>, worst first.
    /// </summary>
    public IReadOnlyList<RoundedTrip> Distorted { get; }

    /// <summary>The vehicles that enter a link from one step until before another.</summary>
    public Measure Count(LinkId link, int from = 0, int to = int.MaxValue) =>
        Measure.Of(
            entries[link.Index].Where(entry => entry.Step >= from && entry.Step < to).Select(entry => entry.Arc)
        );

    /// <summary>What a counter on a link would read in each period of some steps.</summary>
    public IReadOnlyList<Measure> Counter(LinkId link, int period) =>
        [.. entries[link.Index].GroupBy(entry => entry.Step / period, entry => entry.Arc).Select(Measure.Of)];

    /// <summary>The least cost of each trip; infinite for one with no route.</summary>
    public static double[] Quickest(FlowGraph roads, double[] costs, List<NodePair> trips)
    {
        var search = new ShortestPaths(roads.Graph);
        var least = new double[trips.Count];
        foreach (var origin in trips.Index().GroupBy(each => each.Item.From))
        {
            search.From([origin.Key.Index], costs);
            foreach (var (at, each) in origin)
            {
                least[at] = search.Distances[roads.ArrivalAt(each.To)];
            }
        }

        return least;
    }
}
