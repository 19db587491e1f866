using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Guidance;

/// <summary>Turns the forecast for a chain of links into the PMF of an arc.</summary>
internal static class ArcOutcomes
{
    public const int Count = 4;

    /// <summary>
    /// What a closed arc costs. It is finite, so that a small chance of meeting a closure is weighed and not taken for
    /// having no route.
    /// </summary>
    public const float ClosedSeconds = 1e6f;

    private const float PartlyClosedSeconds = ClosedSeconds / 100;

    /// <summary>
    /// The recurrence reads only a mean and a variance, which two points can carry. The arc is entered in the middle of
    /// the slot, and is avoided if it would be closed for an entry at any time in the slot.
    /// </summary>
    public static void Describe(
        Forecast forecast,
        Vehicle vehicle,
        ReadOnlySpan<LinkSpan> chain,
        int slot,
        int stepSeconds,
        int mostSteps,
        Span<Outcome> outcomes
    )
    {
        const double HalfSlot = FiveMinutes.Seconds / 2.0;
        var tally = default(RouteAccumulator);
        var penalty = 0f;
        var clock = (slot * FiveMinutes.Seconds) + HalfSlot;
        foreach (var span in chain)
        {
            var exit = forecast.ExitIfOpen(span, clock);
            if (span.Share > 0 && forecast.IsClosed(span.Link, clock - HalfSlot, exit + HalfSlot))
            {
                var throughout =
                    forecast.IsClosed(span.Link, clock - HalfSlot, exit - HalfSlot)
                    && forecast.IsClosed(span.Link, clock + HalfSlot, exit + HalfSlot);
                penalty = Math.Max(penalty, throughout ? ClosedSeconds : PartlyClosedSeconds);
            }

            tally.Add(forecast.Network[span.Link], exit - clock, forecast.UncertaintyAt(span.Link, clock), span.Share);
            clock = exit;
        }

        // Tolls and distance add to the trip's cost and not to its clock, which makes the policy that of ALEDS.
        penalty += (float)vehicle.SurchargeOf(forecast.Network, chain);

        // A wide spread leans to the slow side, so that the quick point stays above half the mean.
        var sd = Math.Sqrt(tally.Variance);
        var lean = sd > tally.Seconds / 2 ? tally.Seconds / 2 / sd : 1;
        var quickChance = 1 / (1 + (lean * lean));
        var quick = tally.Seconds - (sd * lean);
        var slow = tally.Seconds + (sd / lean);

        // If the quick point is under a step, the slow one gives back what the clock gains.
        var quickSteps = Math.Max(1, quick / stepSeconds);
        var slowSteps = ((tally.Seconds / stepSeconds) - (quickChance * quickSteps)) / (1 - quickChance);
        Split(quick + penalty, Math.Clamp(quickSteps, 1, mostSteps), quickChance, outcomes);
        Split(slow + penalty, Math.Clamp(slowSteps, 1, mostSteps), 1 - quickChance, outcomes[2..]);
    }

    // Sharing a time between the two nearest steps keeps the clock's mean.
    private static void Split(double seconds, double steps, double chance, Span<Outcome> pair)
    {
        var whole = (int)steps;
        pair[0] = new Outcome(whole, (float)seconds, (float)(chance * (whole + 1 - steps)));
        pair[1] = new Outcome(whole + 1, (float)seconds, (float)(chance * (steps - whole)));
    }
}
