using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>Vehicles an hour between two nodes.</summary>
internal readonly record struct Demand(NodeId From, NodeId To, double Volume);

/// <summary>Roads, what they cost under load, and who wants to go where.</summary>
internal sealed record AssignmentProblem
{
    public const int MaxPairs = 5_000_000;

    private const int PairsNamed = 5;

    /// <summary>Adds up the demand of each pair, and leaves out trips that start where they end.</summary>
    public AssignmentProblem(RoadNetwork network, IEnumerable<Demand> demand, CostWeights? weights = null)
    {
        Roads = new FlowGraph(network);
        Links = [.. network.Links.Select(link => LinkCost.Of(link, weights ?? network.CostWeights, network.SpeedUnit))];
        Pairs = Merged(demand.Where(pair => pair.Volume > 0 && pair.From != pair.To).ToArray());
    }

    public FlowGraph Roads { get; }

    public RoadNetwork Network => Roads.Network;

    public LinkCost[] Links { get; init; }

    /// <summary>In order of origin and then destination.</summary>
    public Demand[] Pairs { get; init; }

    public double Trips => Pairs.Sum(pair => pair.Volume);

    /// <summary>By arc.</summary>
    public double[] FreeFlowCosts() => Roads.OnArcs(Links.Select(link => link.Cost(0)));

    /// <summary>The runs of <see cref="Pairs"/> that share an origin.</summary>
    public Range[] ByOrigin()
    {
        int[] starts =
        [
            .. Enumerable.Range(0, Pairs.Length).Where(at => at == 0 || Pairs[at].From != Pairs[at - 1].From),
        ];
        return [.. starts.Zip([.. starts.Skip(1), Pairs.Length], (start, end) => start..end)];
    }

    /// <summary>By pair, under costs by arc.</summary>
    public double[] LeastCosts(double[] costs, CancellationToken cancellation = default)
    {
        var origins = ByOrigin();
        var least = new double[Pairs.Length];
        ParallelJobs.For(
            origins.Length,
            inParallel: Links.Length > 2000,
            at =>
            {
                var search = new ShortestPaths(Roads.Graph);
                search.From([Pairs[origins[at].Start].From.Index], costs);
                for (var pair = origins[at].Start.Value; pair < origins[at].End.Value; pair++)
                {
                    least[pair] = search.Distances[Roads.ArrivalAt(Pairs[pair].To)];
                }
            },
            cancellation
        );
        return least;
    }

    /// <summary>The pairs that no drive joins, with some links closed.</summary>
    public List<Demand> Unroutable(IEnumerable<int> closed, CancellationToken cancellation)
    {
        var costs = new double[Roads.Graph.ArcCount];
        foreach (var link in closed)
        {
            costs[link] = double.PositiveInfinity;
        }

        var least = LeastCosts(costs, cancellation);
        return [.. Pairs.Where((_, pair) => double.IsInfinity(least[pair]))];
    }

    /// <summary>Names the largest of some pairs that cannot be routed, and says why not.</summary>
    public string Explain(List<Demand> lost)
    {
        var search = new ShortestPaths(Network.Graph);
        var named = lost.OrderByDescending(pair => pair.Volume)
            .Take(PairsNamed)
            .Select(pair => $"{Name(pair.From)} to {Name(pair.To)} ({Why(pair)})");
        var pairs = lost.Count == 1 ? "1 pair" : $"{lost.Count:N0} pairs";
        return $"{lost.Sum(pair => pair.Volume):#,0.##} trips in {pairs} have no route: "
            + $"{string.Join("; ", named)}{(lost.Count > PairsNamed ? "; …" : ".")}";

        string Name(NodeId node) => UserText.Quote(Network[node].Id);

        string Why(Demand pair)
        {
            search.From([pair.From.Index], new double[Links.Length]);
            return Network.Outgoing(pair.From).IsEmpty ? $"no link leaves {Name(pair.From)}"
                : Network.Incoming(pair.To).IsEmpty ? $"no link enters {Name(pair.To)}"
                : double.IsInfinity(search.Distances[pair.To.Index]) ? "no roads join them in that direction"
                : "every way makes a banned turn, crosses a zone or is closed";
        }
    }

    private static Demand[] Merged(Demand[] pairs)
    {
        Array.Sort(Array.ConvertAll(pairs, pair => ((long)pair.From.Index << 32) + pair.To.Index), pairs);
        var count = 0;
        foreach (var pair in pairs)
        {
            var repeated = count > 0 && (pairs[count - 1].From, pairs[count - 1].To) == (pair.From, pair.To);
            count += repeated ? 0 : 1;
            pairs[count - 1] = repeated ? pair with { Volume = pairs[count - 1].Volume + pair.Volume } : pair;
        }

        return pairs[..count];
    }
}
