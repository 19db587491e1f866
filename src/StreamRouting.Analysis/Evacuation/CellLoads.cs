using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>A flow on a time expansion that sends as many units as any can.</summary>
internal sealed class CellLoads(TimeExpansion network, int[] loads)
{
    private const int Named = 5;

    private enum Hindrance
    {
        FullLinks,
        LikelyBlocked,
        NoWay,
    }

    /// <summary>Splits it into paths.</summary>
    /// <exception cref="BadInputException">Not everyone gets out. The message says who, and what holds
    /// them.</exception>
    public List<Gene> Paths()
    {
        var left = (int[])loads.Clone();
        var genes = new List<Gene>();
        for (var source = 0; source < network.Sink; source++)
        {
            while (Loaded(source) >= 0)
            {
                var cells = new List<int>();
                for (var vertex = source; vertex != network.Sink; vertex = network.Graph.Heads[cells[^1]])
                {
                    cells.Add(Loaded(vertex));
                }

                var units = cells.Min(cell => left[cell]);
                cells.ForEach(cell => left[cell] -= units);
                genes.Add(new Gene(source, [.. cells], units));
            }
        }

        return genes.Sum(gene => gene.Units) == network.Problem.Units ? genes : throw Stranded(genes);

        int Loaded(int vertex) => network.Graph.ArcsFrom(vertex).ToArray().FirstOrDefault(cell => left[cell] > 0, -1);
    }

    private BadInputException Stranded(List<Gene> genes)
    {
        // The quickest plan knows only the most likely capacities, so it may lack ways that the safest has.
        var problem = network.Problem;
        var sent = genes.ToLookup(gene => gene.Supply, gene => gene.Units);
        var widest = new Lazy<TimeExpansion>(() =>
            network.Goal == EvacuationGoal.Safest ? network : new(problem, EvacuationGoal.Safest)
        );
        Hindrance HindranceOf(int source) =>
            double.IsFinite(network.ToGo[source]) ? Hindrance.FullLinks
            : double.IsFinite(widest.Value.ToGo[source]) ? Hindrance.LikelyBlocked
            : Hindrance.NoWay;
        var stranded = problem
            .Supplies.Select(
                (supply, source) => (supply.Vertex, Source: source, Units: supply.Units - sent[source].Sum())
            )
            .Where(each => each.Units > 0)
            .GroupBy(each => (each.Vertex, Why: HindranceOf(each.Source)))
            .OrderByDescending(place => place.Sum(each => each.Units))
            .ToList();
        var worst = stranded
            .Take(Named)
            .Select(place =>
                $"{place.Sum(each => each.Units):N0} are left at "
                + $"{UserText.Quote(problem.VertexName(place.Key.Vertex))}, "
                + place.Key.Why switch
                {
                    Hindrance.FullLinks => "behind the full links "
                        + $"{string.Join(", ", Bottleneck([.. place.Select(each => each.Source)]))}.",
                    Hindrance.LikelyBlocked => "from which every way has a link whose most likely capacity is 0. "
                        + "Only the methods that seek the safest plan use such links.",
                    _ => "from which no open way reaches an exit in time once they are ready.",
                }
            );
        return new BadInputException(
            $"At most {genes.Sum(gene => gene.Units):N0} of the {problem.Units:N0} vehicles can get out in time. "
                + string.Join(" ", worst)
                + (stranded.Count > Named ? $" Others are left at {stranded.Count - Named:N0} more places." : "")
        );
    }

    // What a stranded unit can still reach is one side of a minimum cut. The full arcs that leave it are the
    // bottleneck.
    private IEnumerable<string> Bottleneck(int[] sources)
    {
        var problem = network.Problem;
        var graph = network.Graph;
        var cells = Enumerable.Range(0, loads.Length);
        var ahead = cells
            .Where(cell => loads[cell] < network.Capacity(cell))
            .Select(cell => new Arc(graph.Tails[cell], graph.Heads[cell]));
        var back = cells.Where(cell => loads[cell] > 0).Select(cell => new Arc(graph.Heads[cell], graph.Tails[cell]));
        var residual = new Digraph(graph.VertexCount, [.. ahead, .. back]);
        var search = new ShortestPaths(residual);
        search.From(sources, new double[residual.ArcCount]);
        return cells
            .Where(cell =>
                loads[cell] > 0 && search.Distances[graph.Tails[cell]] == 0 && search.Distances[graph.Heads[cell]] > 0
            )
            .AggregateBy(network.ArcOf, 0, (sum, cell) => sum + loads[cell])
            .OrderByDescending(arc => arc.Value)
            .Take(Named)
            .Select(arc => UserText.Quote(problem.ArcName(arc.Key)));
    }
}
