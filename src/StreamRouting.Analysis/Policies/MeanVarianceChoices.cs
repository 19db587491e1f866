using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;

namespace StreamRouting.Analysis.Policies;

/// <summary>
/// TAMMV-ND of Seok (2005): at each vertex and step, the strategies that no other beats in both mean and variance,
/// among those that go on by such a strategy whatever happens. So none of them dawdles after a quick start just to look
/// steady.
/// </summary>
/// <param name="timed">The times.</param>
/// <param name="destination">The vertex to reach.</param>
/// <param name="epsilon">A slower strategy is kept only if it lowers the variance by this share. 0 keeps all.</param>
/// <param name="budget">Pays for each combination.</param>
internal sealed class MeanVarianceChoices(TimedGraph timed, int destination, double epsilon, SearchBudget budget)
    : StrategySets(timed, destination, budget)
{
    protected override double[][] FinalAttributes =>
        [Timed.Finally(crossing => crossing.Mean), Timed.Finally(crossing => crossing.Variance)];

    /// <summary>
    /// The source's second rule: a slower choice goes if a quicker one is as good at every level up to 1 − tail, so
    /// that their distribution functions cross only above that. A tail of 0 keeps all.
    /// </summary>
    public static List<T> WithoutFarTails<T>(IEnumerable<T> byRisingMean, Func<T, Pmf> timeOf, double tail)
    {
        if (tail == 0)
        {
            return [.. byRisingMean];
        }

        var kept = new List<(T Choice, Pmf Time)>();
        foreach (var (choice, time) in byRisingMean.Select(choice => (choice, timeOf(choice))))
        {
            if (!kept.Exists(quicker => StochasticDominance.CoversUpTo(quicker.Time, time, 1 - tail)))
            {
                kept.Add((choice, time));
            }
        }

        return kept.ConvertAll(each => each.Choice);
    }

    // The first two moments add over the outcomes, and the variance does not. Of two partial sums, the one with the
    // lower mean compares worst when the remaining picks are the slowest, so one that wins even then wins whatever they
    // are.
    protected override List<Strategy> Combine(int arc, int step, List<Strategy>[] after)
    {
        var steps = Timed.At(arc, step).Steps.ToArray();
        var chances = Timed.At(arc, step).Chances.ToArray();
        var centre = steps[0] + after[0][0].Values[0];
        List<Partial> partials = [default];
        for (var outcome = 0; outcome < after.Length; outcome++)
        {
            if (!MayPair(partials.Count, after[outcome].Count))
            {
                return [];
            }

            var slowest = Enumerable
                .Range(outcome + 1, after.Length - outcome - 1)
                .Aggregate(default(Partial), (sum, later) => Add(sum, later, after[later][^1]));
            partials = Front(
                [.. partials.SelectMany(_ => after[outcome], (partial, pick) => Add(partial, outcome, pick))],
                partial => (partial.First, partial.Second + slowest.Second - Math.Pow(partial.First + slowest.First, 2))
            );
        }

        return partials.ConvertAll(whole => new Strategy(
            [centre + whole.First, Math.Max(0, whole.Second - (whole.First * whole.First))],
            arc,
            whole.Picks!.ToArray()
        ));

        Partial Add(Partial sum, int outcome, Strategy pick)
        {
            var off = steps[outcome] + pick.Values[0] - centre;
            var chance = chances[outcome];
            return new(
                sum.First + (chance * off),
                sum.Second + (chance * (pick.Values[1] + (off * off))),
                new Picks(pick, sum.Picks)
            );
        }
    }

    protected override List<Strategy> Thin(List<Strategy> candidates) =>
        Budget.TrySpend(candidates.Count) ? Front([.. candidates], each => (each.Values[0], each.Values[1])) : [];

    private List<T> Front<T>(T[] candidates, Func<T, (double Mean, double Variance)> keyOf)
    {
        var keys = Array.ConvertAll(candidates, each => keyOf(each));
        Array.Sort(keys, candidates);
        var front = new List<T>();
        var last = (Mean: double.MinValue, Variance: double.PositiveInfinity);
        foreach (var (candidate, key) in candidates.Zip(keys))
        {
            if (Pareto.Slack(key.Variance * (1 + epsilon)) < last.Variance)
            {
                // Means that differ only by rounding are one mean.
                if (key.Mean <= Pareto.Slack(last.Mean))
                {
                    front.RemoveAt(front.Count - 1);
                }

                front.Add(candidate);
                last = key;
            }
        }

        return front;
    }

    /// <summary>Moments about a centre, summed over the outcomes so far.</summary>
    private readonly record struct Partial(double First, double Second, Picks? Picks);
}
