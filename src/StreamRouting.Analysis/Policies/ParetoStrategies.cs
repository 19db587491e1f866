using System.Runtime.CompilerServices;
using StreamRouting.Analysis.Paths;

namespace StreamRouting.Analysis.Policies;

/// <summary>
/// APS of Opasanon (2004): the strategies that no other beats in the expected amount of every criterion. The source
/// lists all combinations of what to do after each outcome. Here they are built an outcome at a time, and filtered
/// after each.
/// </summary>
/// <remarks>
/// With ε, every strategy has one in the set that is within a factor 1 + ε of it in each criterion. The error does not
/// compound along the way, because a strategy carries a floor under all that it stands for, and must stay within ε of
/// that.
/// <para>
/// After the last step a strategy is a fixed path. Otherwise a cycle could serve as a coin to toss, and the set would
/// be infinite.
/// </para>
/// <para>
/// The source reports 521 s for 25 nodes, 15 steps and 4 criteria, on its own machine. In the criteria benchmark that
/// size takes a median of 0.08 s with ε = 10 %. With 5 % it takes 0.8 s, and two runs of five end at the default
/// budget.
/// </para>
/// </remarks>
internal sealed class ParetoStrategies(TimedGraph timed, int destination, double epsilon, SearchBudget budget)
    : StrategySets(timed, destination, budget)
{
    private const int ComparisonsPerLabel = 200;

    // A set that has used all its slack cannot be thinned again, so one merge may use only part of ε.
    private const double ShareAtOutcome = 0.25;
    private const double ShareAtVertex = 0.5;

    private readonly int width = timed.Criteria.Length;

    protected override double[][] FinalAttributes =>
        [.. Timed.Criteria.Select((_, at) => Timed.Finally(crossing => crossing.Amounts[at]))];

    protected override List<Strategy> Combine(int arc, int step, List<Strategy>[] after)
    {
        var crossing = Timed.At(arc, step);
        List<Partial> partials = [new(crossing.Amounts.ToArray(), crossing.Amounts.ToArray(), null)];
        for (var outcome = 0; outcome < after.Length; outcome++)
        {
            var chance = crossing.Chances[outcome];
            var set = after[outcome];
            var before = partials;
            if (!MayPair(before.Count, set.Count))
            {
                return [];
            }

            var values = new double[before.Count * set.Count * width];
            var floors = new double[before.Count * set.Count * width];
            for (int pair = 0, at = 0; at < values.Length; pair++)
            {
                var partial = before[pair / set.Count];
                var pick = set[pair % set.Count];
                for (var criterion = 0; criterion < width; criterion++, at++)
                {
                    values[at] = partial.Values[criterion] + (chance * pick.Values[criterion]);
                    floors[at] = partial.Floor[criterion] + (chance * pick.Floor[criterion]);
                }
            }

            partials = Survivors(values, floors, ShareAtOutcome)
                .ConvertAll(pair => new Partial(
                    values[Row(pair)],
                    floors[Row(pair)],
                    new Picks(set[pair % set.Count], before[pair / set.Count].Picks)
                ));
        }

        return partials.ConvertAll(partial => new Strategy(partial.Values, arc, partial.Picks!.ToArray())
        {
            Floor = partial.Floor,
        });
    }

    protected override List<Strategy> Thin(List<Strategy> candidates)
    {
        double[] values = [.. candidates.SelectMany(each => each.Values)];
        double[] floors = [.. candidates.SelectMany(each => each.Floor)];
        var kept = Survivors(values, floors, ShareAtVertex);
        kept.ForEach(at => candidates[at].Floor = floors[Row(at)]);
        return [.. kept.Select(at => candidates[at]).OrderBy(each => each.Values, Pareto.Lexicographic)];
    }

    private Range Row(int index) => (index * width)..((index + 1) * width);

    // Whatever dominates a row has a smaller sum, and so comes before it. A survivor's floor sinks to those that it
    // replaces.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Survivors(double[] values, double[] floors, double share)
    {
        var order = new int[values.Length / width];
        var sums = new double[values.Length / width];
        for (var at = 0; at < values.Length; at++)
        {
            order[at / width] = at / width;
            sums[at / width] = sums[at / width] + values[at];
        }

        Array.Sort(sums, order);
        var kept = new List<int>();
        var limits = new double[width];
        foreach (var row in order)
        {
            for (var criterion = 0; criterion < width; criterion++)
            {
                var at = (row * width) + criterion;
                limits[criterion] = Pareto.Slack(
                    Math.Min((1 + epsilon) * floors[at], (1 + (share * epsilon)) * values[at])
                );
            }

            var rank = kept.Count - 1;
            while (rank >= 0 && !IsWithin(values.AsSpan(kept[rank] * width, width), limits))
            {
                rank--;
            }

            if (
                kept.Count - rank is var compared
                && (compared > ComparisonsPerLabel || rank < 0)
                && !Budget.TrySpend((compared / ComparisonsPerLabel) + (rank < 0 ? 1 : 0))
            )
            {
                break;
            }

            if (rank < 0)
            {
                kept.Add(row);
                continue;
            }

            for (var criterion = 0; criterion < width; criterion++)
            {
                ref var floor = ref floors[(kept[rank] * width) + criterion];
                floor = Math.Min(floor, floors[(row * width) + criterion]);
            }

            // One that has replaced a row is likely to replace the next, so it is tried sooner.
            (kept[rank], kept[(rank + kept.Count) / 2]) = (kept[(rank + kept.Count) / 2], kept[rank]);
        }

        return kept;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsWithin(ReadOnlySpan<double> values, double[] limits)
    {
        var within = true;
        for (var criterion = 0; criterion < values.Length; criterion++)
        {
            within &= values[criterion] <= limits[criterion];
        }

        return within;
    }

    private sealed record Partial(double[] Values, double[] Floor, Picks? Picks);
}
