namespace StreamRouting.Analysis.Evacuation;

/// <summary>
/// The genetic operators. Every chromosome that they give sends all units within the capacities; where a random filling
/// blocks itself they give null. One thread may use it.
/// </summary>
internal sealed class GeneticOperators(TimeExpansion network, Random random)
{
    private readonly int[] loads = new int[network.Graph.ArcCount];
    private readonly int[] left = [.. network.Problem.Supplies.Select(supply => supply.Units)];
    private readonly int[] blocked = new int[network.Graph.VertexCount];
    private readonly List<Gene> genes = [];
    private int filling;

    public Gene[]? Random() => Complete();

    /// <summary>
    /// Ranked, the parents' paths are filled up cheapest first. Otherwise they come shuffled, each with its own units.
    /// </summary>
    public Gene[]? Cross(Gene[] mother, Gene[] father, bool ranked)
    {
        Gene[] pool = [.. mother, .. father];
        random.Shuffle(pool);
        foreach (var gene in ranked ? pool.OrderBy(UnitPrice).AsEnumerable() : pool)
        {
            Load(gene with { Units = ranked ? Room(gene) : Math.Min(gene.Units, Room(gene)) });
        }

        return Complete();
    }

    /// <summary>The last gene's units go on new random paths.</summary>
    public Gene[]? Mutate(Gene[] chromosome)
    {
        Array.ForEach(chromosome[..^1], Load);
        return Complete();
    }

    public double UnitPrice(Gene gene) => gene.Cells.Sum(cell => network.Price(cell, 1));

    private int Room(Gene gene) =>
        Math.Min(left[gene.Supply], gene.Cells.Min(cell => network.Capacity(cell) - loads[cell]));

    private void Load(Gene gene)
    {
        Array.ForEach(gene.Cells, cell => loads[cell] += gene.Units);
        left[gene.Supply] -= gene.Units;
        genes.AddRange(gene.Units > 0 ? [gene] : []);
    }

    private Gene[]? Complete()
    {
        filling++;
        var waiting = Enumerable.Range(0, left.Length).Where(supply => left[supply] > 0).ToList();
        while (waiting.Count > 0 && Walk(waiting[random.Next(waiting.Count)]) is { } gene)
        {
            Load(gene with { Units = random.Next(Room(gene)) + 1 });
            waiting.RemoveAll(supply => left[supply] == 0);
        }

        Gene[] chromosome = [.. genes];
        Array.ForEach(chromosome, gene => Load(gene with { Units = -gene.Units }));
        genes.Clear();
        return waiting.Count == 0 ? chromosome : null;
    }

    // A blind walk on a large network takes all the time there is, so each has its own degree of haste. Loads only grow
    // while a chromosome is filled, so a dead end stays one.
    private Gene? Walk(int source)
    {
        var graph = network.Graph;
        var path = new List<int>();
        var leisure = Math.Max(network.ToGo[source], 0.01) * Math.Pow(10, (-3 * random.NextDouble()) + 0.5);
        for (var vertex = source; vertex != network.Sink; vertex = path.Count > 0 ? graph.Heads[path[^1]] : source)
        {
            var best = -1;
            var least = double.PositiveInfinity;
            foreach (var cell in graph.ArcsFrom(vertex))
            {
                // The least of these, with Gumbel noise, is a logit choice.
                var score =
                    network.Price(cell, loads[cell] + 1)
                    + network.ToGo[graph.Heads[cell]]
                    + (leisure * Math.Log(-Math.Log(Math.Max(random.NextDouble(), 1e-300))));
                (best, least) = score < least && blocked[graph.Heads[cell]] != filling ? (cell, score) : (best, least);
            }

            if (best >= 0)
            {
                path.Add(best);
            }
            else if (path.Count == 0)
            {
                return null;
            }
            else
            {
                blocked[vertex] = filling;
                path.RemoveAt(path.Count - 1);
            }
        }

        return new Gene(source, [.. path], 0);
    }
}
