using NodaTime;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>The incidents on one link, to the second, on a clock that starts at <paramref name="origin"/>.</summary>
internal sealed class Disruptions(Link link, IEnumerable<Incident> incidents, Instant origin)
{
    // A cap of nothing would never let the vehicle out.
    private const double LeastMetresPerSecond = 0.1;

    private readonly (double From, double To, double? LeastSeconds)[] spells =
    [
        .. incidents.Select(incident => (
            (incident.Start - origin).TotalSeconds,
            (incident.End - origin).TotalSeconds,
            incident.SpeedCap is { } cap
                ? link.LengthMetres / Math.Max(LeastMetresPerSecond, cap.MetresPerSecond)
                : (double?)null)),
    ];

    public bool Closes(double from, double to) =>
        Array.Exists(spells, spell => spell.LeastSeconds is null && spell.From < to && from < spell.To);

    /// <summary>As <see cref="Driving.Exit"/>, but no faster than any slow-down in force.</summary>
    public double Exit(ReadOnlySpan<float> seconds, double enter)
    {
        var (clock, left) = (enter, 1.0);
        while (true)
        {
            var at = (int)Math.Min(clock / FiveMinutes.Seconds, seconds.Length - 1);
            var (time, change) =
                ((double)seconds[at], at < seconds.Length - 1 ? (at + 1.0) * FiveMinutes.Seconds : double.PositiveInfinity);
            foreach (var (from, to, least) in spells)
            {
                time = from <= clock && clock < to ? Math.Max(time, least ?? 0) : time;
                change = clock < to ? Math.Min(change, clock < from ? from : to) : change;
            }

            if (clock + (left * time) <= change)
            {
                return clock + (left * time);
            }

            left -= (change - clock) / time;
            clock = change;
        }
    }
}
