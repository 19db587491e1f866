using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>What becomes of a unit that finds its arc full.</summary>
internal enum Overflow
{
    Queues,
    IsLost,
}

/// <summary>
/// The units that reach an exit by the deadline, and the steps that all but the lost ones spend from being ready.
/// </summary>
internal readonly record struct EvacuationOutcome(double Arrivals, double TotalSteps);

/// <summary>
/// Plays a plan through states of the network. Units that enter an arc at one step share one draw. For one thread.
/// </summary>
internal sealed class EvacuationSimulator(EvacuationProblem problem, IReadOnlyList<Convoy> plan, Overflow overflow)
{
    // Behind an arc that never opens a queue would last for ever, so its time is counted up to twice the deadline.
    private readonly List<Party>?[] due = new List<Party>?[(2 * problem.LastStep) + 2];
    private readonly (long Turn, int Steps, int Room)[] arcs = new (long, int, int)[problem.Graph.ArcCount];
    private readonly List<Party> waiting = [];
    private long turn;

    public delegate ArcState State(int arc, int step, ArcDistribution passage);

    public EvacuationOutcome Mean(SampledStates states, CancellationToken cancellation = default)
    {
        var arrivals = 0.0;
        var steps = 0.0;
        foreach (var sample in Enumerable.Range(0, states.Count))
        {
            cancellation.ThrowIfCancellationRequested();
            var outcome = In((arc, step, passage) => states.Draw(sample, arc, step, passage));
            arrivals = arrivals + outcome.Arrivals;
            steps = steps + outcome.TotalSteps;
        }

        return new EvacuationOutcome(arrivals / states.Count, steps / states.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public EvacuationOutcome In(State state)
    {
        for (var convoy = 0; convoy < plan.Count; convoy++)
        {
            Schedule(plan[convoy].Depart, new Party(convoy, 0, plan[convoy].Units));
        }

        var arrivals = 0.0;
        var total = 0.0;
        for (var step = 0; step < due.Length; step++, turn++)
        {
            // Those who have queued are first in the list. Arcs that take no time add to it as it is read.
            var parties = due[step];
            var queued = waiting.Count;
            for (var at = 0; at < queued + (parties?.Count ?? 0); at++, parties = due[step])
            {
                var party = at < queued ? waiting[at] : parties![at - queued];
                var convoy = plan[party.Convoy];
                if (party.Done < convoy.Arcs.Length && step < due.Length - 1)
                {
                    Enter(party, convoy.Arcs[party.Done], step, state);
                    continue;
                }

                arrivals += step <= problem.LastStep ? party.Units : 0;
                total += party.Units * (double)(step - problem.Supplies[convoy.Supply].Step);
            }

            waiting.RemoveRange(0, queued);
            parties?.Clear();
        }

        return new EvacuationOutcome(arrivals, total);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enter(Party party, int arc, int step, State state)
    {
        ref var now = ref arcs[arc];
        if (now.Turn != turn + 1)
        {
            var (steps, room) = problem.At(arc, step) is { } passage ? state(arc, step, passage) : default;
            now = (turn + 1, steps, room);
        }

        var admitted = Math.Min(party.Units, now.Room);
        now.Room -= admitted;
        if (admitted > 0)
        {
            Schedule(step + now.Steps, new Party(party.Convoy, party.Done + 1, admitted));
        }

        if (admitted < party.Units && overflow == Overflow.Queues)
        {
            waiting.Add(party with { Units = party.Units - admitted });
        }
    }

    private void Schedule(int step, Party party) => (due[Math.Min(step, due.Length - 1)] ??= []).Add(party);

    /// <summary>Units of a convoy that are still together, and how many of its arcs they have behind them.</summary>
    private readonly record struct Party(int Convoy, int Done, int Units);
}
