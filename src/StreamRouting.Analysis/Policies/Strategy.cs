using StreamRouting.Analysis.Distributions;

namespace StreamRouting.Analysis.Policies;

/// <summary>
/// An arc to take, and for each way that it can turn out, the strategy to follow then. So it can remember more than a
/// table by node and step. A strategy that has arrived has no arc.
/// </summary>
/// <param name="values">What is minimised.</param>
/// <param name="arc">The first arc.</param>
/// <param name="next">One for each outcome, or a single one for all of them on a fixed path.</param>
internal sealed class Strategy(double[] values, int arc, Strategy[] next)
{
    public double[] Values { get; } = values;

    public int Arc => arc;

    public bool HasArrived => next.Length == 0;

    /// <summary>No greater than the values of any strategy that this one was kept in place of.</summary>
    public double[] Floor { get; set; } = values;

    public Strategy After(int outcome) => next[Math.Min(outcome, next.Length - 1)];

    /// <summary>The step at which it arrives.</summary>
    public Pmf ArrivalFrom(TimedGraph timed, int departure)
    {
        var chances = new Dictionary<(Strategy, int), double> { [(this, departure)] = 1 };
        var ends = new List<(double, double)>();
        var queue = new PriorityQueue<Strategy, int>([(this, departure)]);
        while (queue.TryDequeue(out var strategy, out var step) && chances.Remove((strategy, step), out var chance))
        {
            if (strategy.HasArrived)
            {
                ends.Add((step, chance));
                continue;
            }

            var crossing = timed.At(strategy.Arc, step);
            for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
            {
                var state = (Strategy: strategy.After(outcome), Step: step + crossing.Steps[outcome]);
                if (chances.TryAdd(state, 0))
                {
                    queue.Enqueue(state.Strategy, state.Step);
                }

                chances[state] += chance * crossing.Chances[outcome];
            }
        }

        return Pmf.Of(ends);
    }
}

/// <summary>The strategies picked for the outcomes so far, the latest first.</summary>
internal sealed class Picks(Strategy last, Picks? before)
{
    private readonly Strategy last = last;
    private readonly Picks? before = before;

    public Strategy[] ToArray()
    {
        var all = new Stack<Strategy>();
        for (var picks = this; picks is not null; picks = picks.before)
        {
            all.Push(picks.last);
        }

        return [.. all];
    }
}
