using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>
/// Opasanon's genetic algorithms: the plain one, the noisy one, and the noisy one with ranked criteria.
/// </summary>
/// <param name="Network">Chromosomes are feasible on it.</param>
/// <param name="Founder">A plan to start from and fall back on, since random ones may all block themselves.</param>
internal sealed record GeneticPlanner(TimeExpansion Network, IReadOnlyList<Gene> Founder)
{
    public const int FinalSamples = 500;

    private const int Population = 50;
    private const int Children = 13;
    private const int MaxSamples = 30;

    public int Generations { get; init; } = 200;

    public int Seed { get; init; } = 1;

    public Action<double>? ShareDone { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>For the network's own goal, with times known.</summary>
    public List<Convoy> Plain()
    {
        var known = new ConditionalWeakTable<Gene[], Tuple<double, double>>();
        return Best(Evolve(_ => genes => known.GetValue(genes, Judge).ToValueTuple()), genes =>
            Judge(genes).ToValueTuple()
        );

        Tuple<double, double> Judge(Gene[] genes)
        {
            var plan = Array.ConvertAll(genes, Network.ConvoyOf);
            return new(
                Network.Goal == EvacuationGoal.Safest ? -Network.Problem.Successes(plan).Min() : 0,
                Network.Problem.CostOf(plan)
            );
        }
    }

    /// <summary>The least expected total time, when units over a capacity queue.</summary>
    public List<Convoy> Noisy() => Sampled(Overflow.Queues, outcome => (0, outcome.TotalSteps));

    /// <summary>The most expected arrivals, when units over a capacity are lost; and then the least time.</summary>
    public List<Convoy> Multicriteria() => Sampled(Overflow.IsLost, outcome => (-outcome.Arrivals, outcome.TotalSteps));

    // All chromosomes of a generation meet the same states, so luck favours none. Later generations differ less, and
    // get more.
    private List<Convoy> Sampled(Overflow overflow, Func<EvacuationOutcome, (double, double)> fitness)
    {
        var finalists = Evolve(generation =>
            On(new SampledStates(Math.Min(MaxSamples, 5 * (1 + (generation / 4))), Seed, generation))
        );
        return Best(finalists, On(new SampledStates(FinalSamples, Seed, Generations)));

        Func<Gene[], (double, double)> On(SampledStates states) =>
            genes =>
                fitness(
                    new EvacuationSimulator(Network.Problem, Array.ConvertAll(genes, Network.ConvoyOf), overflow).Mean(
                        states,
                        Cancellation
                    )
                );
    }

    private List<Convoy> Best(List<Gene[]> finalists, Func<Gene[], (double, double)> fitness) =>
        Network.PlanOf(
            Ranked(
                [
                    [.. Founder],
                    .. finalists,
                ],
                fitness
            )[0]
        );

    private List<Gene[]> Evolve(Func<int, Func<Gene[], (double, double)>> fitnessIn)
    {
        var random = new Random(Seed);
        var operators = new GeneticOperators(Network, random);
        List<Gene[]> population =
        [
            [.. Founder],
            .. Enumerable.Range(1, Population - 1).Select(_ => operators.Random()).OfType<Gene[]>(),
        ];
        for (var generation = 0; generation < Generations; generation++)
        {
            var children = Enumerable
                .Range(0, Children)
                .Select(_ => operators.Cross(Any(population), Any(population), ranked: random.Next(2) == 0))
                .Select(child => child is null ? null : operators.Mutate(child) ?? child)
                .OfType<Gene[]>();
            var ranked = Ranked([.. population, .. children], fitnessIn(generation));

            // Binary tournaments: in a ranked list, the earlier of two wins.
            Gene[] Winner() => ranked[Math.Min(random.Next(ranked.Count), random.Next(ranked.Count))];
            population = [ranked[0], .. Enumerable.Range(1, Population - 1).Select(_ => Winner())];
            ShareDone?.Invoke((generation + 1.0) / Generations);
        }

        return population;

        Gene[] Any(List<Gene[]> parents) => parents[random.Next(parents.Count)];
    }

    // A chromosome that has won several tournaments is judged once, and keeps all its places.
    private List<Gene[]> Ranked(List<Gene[]> chromosomes, Func<Gene[], (double, double)> fitness)
    {
        var distinct = chromosomes.Distinct().ToList();
        var scores = new (double, double)[distinct.Count];
        ParallelJobs.For(
            scores.Length,
            inParallel: Founder.Count > 20,
            at => scores[at] = fitness(distinct[at]),
            Cancellation
        );
        return [.. chromosomes.OrderBy(genes => scores[distinct.IndexOf(genes)])];
    }
}
