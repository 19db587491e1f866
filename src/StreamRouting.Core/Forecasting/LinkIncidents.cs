using NodaTime;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>The incidents on one link, to the second, on a clock that starts at <paramref name="origin"/>.</summary>
internal sealed class LinkIncidents(Link link, IEnumerable<Incident> incidents, Instant origin)
{
    // A cap of nothing would never let the vehicle out.
    private const double LeastMetresPerSecond = 0.1;

    private readonly ActivePeriod[] periods =
    [
        .. incidents.Select(incident => new ActivePeriod(
            (incident.Start - origin).TotalSeconds,
            (incident.End - origin).TotalSeconds,
            incident.SpeedCap is { } cap
                ? link.LengthMetres / Math.Max(LeastMetresPerSecond, cap.MetresPerSecond)
                : null
        )),
    ];

    public bool Closes(double from, double to) =>
        Array.Exists(periods, period => period.LeastSeconds is null && period.From < to && from < period.To);

    /// <summary>As <see cref="LinkTraversal.Exit"/>, but no faster than any slow-down in force.</summary>
    public double Exit(ReadOnlySpan<float> seconds, double enter, double share)
    {
        var clock = enter;
        var left = share;
        while (true)
        {
            var at = (int)Math.Min(clock / FiveMinutes.Seconds, seconds.Length - 1);
            var time = (double)seconds[at];
            var change = at < seconds.Length - 1 ? (at + 1.0) * FiveMinutes.Seconds : double.PositiveInfinity;
            foreach (var (from, to, least) in periods)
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

    private readonly record struct ActivePeriod(double From, double To, double? LeastSeconds);
}
