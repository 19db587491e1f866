using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>What became of a fix.</summary>
internal enum FixOutcome
{
    Used,

    /// <summary>No link is near it.</summary>
    OffNetwork,

    /// <summary>The vehicle has a fix at that moment already, or within a few seconds of it.</summary>
    Repeated,

    /// <summary>It comes from a time that has been decided.</summary>
    Late,

    /// <summary>No road leads to it in time from the fix before.</summary>
    Unreachable,
}

/// <summary>The drive from one fix to the next.</summary>
/// <param name="From">Where it began.</param>
/// <param name="To">Where it ended.</param>
/// <param name="Between">The whole links driven in between; null if it stayed on one link.</param>
/// <param name="Start">When it began.</param>
/// <param name="End">When it ended.</param>
internal sealed record MatchedLeg(LinkPoint From, LinkPoint To, LinkId[]? Between, Instant Start, Instant End);

/// <summary>One vehicle's recent fixes. A leg is decided once the fixes after it have had their say.</summary>
internal sealed class VehicleTrace(MatchModel model, ProbeLimits limits, Action<MatchedLeg> decided)
{
    // The first step is the end of the last leg that was decided.
    private readonly List<Step> steps = [];
    private bool lastWasUnreachable;
    private bool anyDecided;

    public Instant? LastTime => steps.Count == 0 ? null : steps[^1].Fix.Time;

    public FixOutcome Add(ProbeFix fix)
    {
        if (steps.Exists(step => Duration.Max(step.Fix.Time - fix.Time, fix.Time - step.Fix.Time) < limits.MinSpacing))
        {
            return FixOutcome.Repeated;
        }

        if (model.Candidates(fix) is not { Length: > 0 } candidates)
        {
            return FixOutcome.OffNetwork;
        }

        // A fix from long before is another journey, as when days are replayed out of order.
        if (
            steps.Count > 0
            && (fix.Time - steps[^1].Fix.Time > limits.MaxGap || steps[0].Fix.Time - fix.Time > limits.MaxGap)
        )
        {
            Finish();
        }

        var place = steps.Count(step => step.Fix.Time < fix.Time);
        return place == 0 && anyDecided ? FixOutcome.Late : Insert(place, new Step(fix, candidates, candidates));
    }

    /// <summary>Decides every leg that is left, and forgets the vehicle's place.</summary>
    public void Finish()
    {
        Decide(steps.Count - 1);
        steps.Clear();
        anyDecided = false;
        lastWasUnreachable = false;
    }

    private FixOutcome Insert(int place, Step step)
    {
        if (!TryInsert(place, step))
        {
            // One such fix is a glitch. Two in a row mean that it is the trail that is wrong.
            if (!lastWasUnreachable || place < steps.Count)
            {
                lastWasUnreachable = place == steps.Count;
                return FixOutcome.Unreachable;
            }

            Finish();
            steps.Add(step);
        }

        lastWasUnreachable = false;
        Decide(steps.Skip(1).Count(each => steps[^1].Fix.Time - each.Fix.Time >= limits.Lag));
        return FixOutcome.Used;
    }

    private bool TryInsert(int place, Step step)
    {
        var redone = steps[..place];
        foreach (var next in steps.Skip(place).Prepend(step))
        {
            var states = redone is [.., var last]
                ? model.Advance(last.Fix, last.States, next.Fix, next.Candidates)
                : next.Candidates;
            if (states.Length == 0)
            {
                return false;
            }

            redone.Add(next with { States = states });
        }

        steps.Clear();
        steps.AddRange(redone);
        return true;
    }

    // Rival states are kept, so a later leg may begin elsewhere than this one ends, and so mend a mistake.
    private void Decide(int legs)
    {
        if (legs <= 0)
        {
            return;
        }

        var best = new MatchState[steps.Count];
        best[^1] = steps[^1].States.MinBy(state => state.Cost);
        for (var at = steps.Count - 2; at >= 0; at--)
        {
            best[at] = steps[at].States[best[at + 1].Before];
        }

        for (var at = 0; at < legs; at++)
        {
            decided(
                new MatchedLeg(
                    best[at].Point,
                    best[at + 1].Point,
                    best[at + 1].Between,
                    steps[at].Fix.Time,
                    steps[at + 1].Fix.Time
                )
            );
        }

        steps.RemoveRange(0, legs);
        anyDecided = true;
    }

    private readonly record struct Step(ProbeFix Fix, MatchState[] Candidates, MatchState[] States);
}
