using StreamRouting.Analysis.Paths.Reliable;

namespace StreamRouting.Analysis.Paths.Evolution;

/// <summary>
/// The genetic algorithm of Zhang (2017) for one objective. The best path of a generation lives on in the next.
/// </summary>
internal static class GeneticSearch
{
    public static SampledPath Run(
        SampledTrip trip,
        Func<SampledPath, double> costOf,
        EvolutionOptions options,
        SearchBudget budget
    )
    {
        var operators = new PathOperators(trip, options);
        var population = Evaluate(operators.FirstGeneration());
        for (var generation = 0; generation < options.Generations && budget.TrySpend(options.Population); generation++)
        {
            population = [population.MinBy(each => each.Fitness), .. Evaluate(operators.Children(population))];
        }

        return population.MinBy(each => each.Fitness).Path;

        List<Individual> Evaluate(List<SampledPath> paths) =>
            paths.ConvertAll(path => new Individual(path, trip.Wants(path) ? costOf(path) : double.PositiveInfinity));
    }
}
