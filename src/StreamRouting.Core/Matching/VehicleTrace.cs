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

/// <summary>
/// One vehicle's recent fixes. A leg is decided once the fixes after it have had their say, and until then they may
/// show that the receiver had jumped or frozen.
/// </summary>
internal sealed class VehicleTrace(MatchModel model, ProbeLimits limits, Action<MatchedLeg> decided)
{
    /// <summary>What it costs to say that the receiver jumped, and so much more for each further fix.</summary>
    private const double JumpCost = 9;
    private const double LongerJumpCost = 3;
    private const int LongestJump = 3;

    // The first step is the end of the last leg that was decided.
    private readonly List<Step> steps = [];
    private int unreachableInARow;
    private bool anyDecided;

    /// <summary>
    /// Whether a fix comes after a long silence, or from long before, as when days are replayed out of order. The
    /// trace must then be finished first.
    /// </summary>
    public bool IsAnotherJourney(ProbeFix fix) =>
        steps.Count > 0
        && (fix.Time - steps[^1].Fix.Time > limits.MaxGap || steps[0].Fix.Time - fix.Time > limits.MaxGap);

    public FixOutcome Add(ProbeFix fix)
    {
        var place = 0;
        foreach (var step in steps)
        {
            if (Duration.Max(step.Fix.Time - fix.Time, fix.Time - step.Fix.Time) < limits.MinSpacing)
            {
                return FixOutcome.Repeated;
            }

            place += step.Fix.Time < fix.Time ? 1 : 0;
        }

        // A device without a heading writes 0, or its last. A true one that repeats says no more than the positions do.
        var doubtsHeading =
            fix.Heading is { } heading && (place == 0 || heading == 0 || heading == steps[place - 1].Fix.Heading);
        if (model.Candidates(doubtsHeading ? fix with { Heading = null } : fix) is not { Length: > 0 } candidates)
        {
            return FixOutcome.OffNetwork;
        }

        if (place == 0 && anyDecided)
        {
            return FixOutcome.Late;
        }

        var alone = new Step(fix, candidates, new MatchStep(candidates));
        if (!(place < steps.Count || place == 0 ? TryInsert(place, alone) : TryAppend(alone)))
        {
            // A few such fixes are a jump. If they go on, it is the trail that is wrong.
            if (place < steps.Count || MayBeJump(++unreachableInARow, fix.Time - steps[^1].Fix.Time))
            {
                return FixOutcome.Unreachable;
            }

            Finish();
            steps.Add(alone);
        }

        unreachableInARow = 0;
        Decide(RipeLegs());
        return FixOutcome.Used;
    }

    /// <summary>Decides every leg that is left, and forgets the vehicle's place.</summary>
    public void Finish()
    {
        if (steps is [_, .., var last] && IsLeap(last))
        {
            steps.RemoveAt(steps.Count - 1);
        }

        Decide(steps.Count - 1);
        steps.Clear();
        anyDecided = false;
        unreachableInARow = 0;
    }

    // At either end of a trace there is no fix beyond to show a jump for what it is.
    private static bool IsLeap(Step step) => step.Match.IsTooFast && step.Match.Cost > JumpCost;

    private bool MayBeJump(int fixes, Duration lasting) => fixes == 1 || (fixes <= LongestJump && lasting < limits.Lag);

    private Step After(Step last, Step next) =>
        next with
        {
            Match = model.Advance(last.Fix, last.Match.States, next.Fix, next.Candidates),
        };

    private bool TryAppend(Step alone)
    {
        var step = After(steps[^1], alone);
        var kept = steps.Count;

        // A vehicle that waits repeats its position too, but then drives on at a speed that the road allows.
        if ((step.Match.IsTooFast || !step.IsReached) && StillSince() is var frozen && frozen < steps.Count - 1)
        {
            var thawed = After(steps[frozen], alone);
            if (thawed.IsReached)
            {
                step = thawed;
                kept = frozen + 1;
            }
        }

        // The last few fixes were a jump if the drive is much likelier without them.
        var saved = 0.0;
        var cost = step.IsReached ? step.Match.Cost : JumpCost;
        var end = kept;
        for (var skipped = 1; skipped <= LongestJump && skipped < end; skipped++)
        {
            cost += steps[end - skipped].Match.Cost;
            var most = cost - JumpCost - ((skipped - 1) * LongerJumpCost);
            var from = steps[end - skipped - 1];
            if (most > saved && alone.Fix.Time - from.Fix.Time <= limits.MaxGap)
            {
                var direct = After(from, alone);
                if (direct.IsReached && most - direct.Match.Cost > saved)
                {
                    saved = most - direct.Match.Cost;
                    step = direct;
                    kept = end - skipped;
                }
            }
        }

        if (step.IsReached)
        {
            steps.RemoveRange(kept, steps.Count - kept);
            steps.Add(step);
        }

        return step.IsReached;
    }

    private bool TryInsert(int place, Step step)
    {
        var redone = steps[..place];
        foreach (var next in steps.Skip(place).Prepend(step))
        {
            redone.Add(redone is [.., var last] ? After(last, next) : next);
            if (!redone[^1].IsReached)
            {
                return false;
            }
        }

        steps.Clear();
        steps.AddRange(redone);
        return true;
    }

    /// <summary>The first of the steps at the end that all have exactly the same position.</summary>
    private int StillSince()
    {
        var first = steps.Count - 1;
        while (first > 0 && steps[first - 1].Fix.Position == steps[^1].Fix.Position)
        {
            first--;
        }

        return first;
    }

    // Legs wait while the receiver may be frozen, but no longer than a silence would be bridged.
    private int RipeLegs()
    {
        var now = steps[^1].Fix.Time;
        var still = StillSince();
        var most = now - steps[still].Fix.Time < limits.MaxGap ? still : steps.Count - 1;
        var legs = 0;
        while (legs < most && now - steps[legs + 1].Fix.Time >= limits.Lag)
        {
            legs++;
        }

        return legs;
    }

    // Rival states are kept, so a later leg may begin elsewhere than this one ends, and so mend a mistake.
    private void Decide(int legs)
    {
        if (legs <= 0)
        {
            return;
        }

        var best = MatchModel.Likeliest(steps.ConvertAll(step => step.Match.States));
        for (var at = !anyDecided && IsLeap(steps[1]) ? 1 : 0; at < legs; at++)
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

    private readonly record struct Step(ProbeFix Fix, MatchState[] Candidates, MatchStep Match)
    {
        public bool IsReached => Match.States.Length > 0;
    }
}
