using StreamRouting.Analysis.Paths.Reliable;

namespace StreamRouting.Analysis.Paths.Evolution;

/// <summary>
/// SPEA2's judgement of a set of points, in which less is better, and the search for a front that Zhang (2017) built on
/// it.
/// </summary>
internal sealed class Spea2
{
    /// <summary>The source's size for both the population and the archive.</summary>
    public const int Population = 150;

    private readonly double[][] distances;

    /// <param name="points">The population and the archive together.</param>
    /// <param name="neighbour">Density is judged by the distance to the neighbour of this rank.</param>
    public Spea2(IReadOnlyList<double[]> points, int neighbour)
    {
        var scales = points[0].Select((_, axis) => Spread([.. points.Select(point => point[axis])])).ToArray();
        distances = [.. points.Select(from => points.Select(to => Distance(from, to, scales)).ToArray())];
        Strength = [.. points.Select(point => points.Count(other => Pareto.Dominates(point, other)))];
        RawFitness =
        [
            .. points.Select(point => Strength.Where((_, other) => Pareto.Dominates(points[other], point)).Sum()),
        ];

        // The nearest, at rank 0, is the point itself.
        Fitness =
        [
            .. RawFitness.Zip(distances, (raw, row) =>
                raw + (1 / (row.Order().ElementAt(Math.Min(neighbour, row.Length - 1)) + 2))
            ),
        ];
    }

    /// <summary>How many points each dominates.</summary>
    public int[] Strength { get; }

    /// <summary>The strengths of those that dominate each.</summary>
    public int[] RawFitness { get; }

    /// <summary>With density added. It is below 1 for a point that none dominates.</summary>
    public double[] Fitness { get; }

    /// <summary>The last archive. Copies of a path count once, or they would crowd out the rest.</summary>
    public static List<SampledPath> Run(
        SampledTrip trip,
        Func<SampledPath, double[]> objectivesOf,
        EvolutionOptions options,
        SearchBudget budget
    )
    {
        var operators = new PathOperators(trip, options);
        var population = operators.FirstGeneration();
        var archive = new List<Individual>();
        for (var generation = 0; ; generation++)
        {
            var all = archive
                .Select(kept => kept.Path)
                .Concat(population.Where(trip.Wants).DefaultIfEmpty(trip.LeastMean!))
                .DistinctBy(path => string.Join(' ', path.Arcs))
                .ToList();
            var judged = new Spea2(all.ConvertAll(path => objectivesOf(path)), (int)Math.Sqrt(2 * options.Population));
            archive = judged.Archive(options.Population).ConvertAll(at => new Individual(all[at], judged.Fitness[at]));
            if (generation == options.Generations || !budget.TrySpend(options.Population))
            {
                return archive.ConvertAll(kept => kept.Path);
            }

            population = operators.Children(archive);
        }
    }

    /// <summary>
    /// The points that none dominates, filled up with the next best, or thinned where they are closest together.
    /// </summary>
    public List<int> Archive(int size)
    {
        var kept = Enumerable
            .Range(0, Fitness.Length)
            .OrderBy(at => Fitness[at])
            .TakeWhile((at, rank) => rank < size || RawFitness[at] == 0)
            .ToList();
        while (kept.Count > size)
        {
            kept.Remove(
                kept.MinBy(at => kept.Select(other => distances[at][other]).Order().ToArray(), Pareto.Lexicographic)
            );
        }

        return kept;
    }

    private static double Spread(double[] values) =>
        Distributions.Samples.Sd(values) is > 0 and var sd ? sd * Math.Sqrt(values.Length / (values.Length - 1.0)) : 1;

    private static double Distance(double[] from, double[] to, double[] scales)
    {
        var sum = 0.0;
        for (var axis = 0; axis < scales.Length; axis++)
        {
            var gap = (from[axis] - to[axis]) / scales[axis];
            sum += gap * gap;
        }

        return Math.Sqrt(sum);
    }
}
