using System.Collections.Immutable;
using NodaTime;

namespace StreamRouting.Core.History;

/// <summary>How far one source's readings have got.</summary>
/// <param name="Source">The sensor, or the probes.</param>
/// <param name="Latest">Its latest reading.</param>
/// <param name="LatestAmongOthers">Its latest reading when another source, or the wall clock, last told against
/// it.</param>
internal readonly record struct SourceClock(string Source, Instant Latest, Instant? LatestAmongOthers);

/// <summary>
/// The pipeline's event time, worked out from the sources that are furthest ahead so that one wrong clock cannot hold
/// it.
/// </summary>
/// <param name="Leaders">At most <see cref="MaxLeaders"/>, latest first.</param>
/// <param name="MovedAt">The wall clock when <see cref="EventTime"/> last changed.</param>
internal sealed record EventClock(ImmutableArray<SourceClock> Leaders, Instant MovedAt)
{
    public const int MaxLeaders = 64;

    private static readonly Duration Tolerance = Duration.FromMinutes(15);

    public static EventClock Unstarted { get; } = new([], default);

    /// <summary>
    /// The latest reading that can be believed: another source is about as far on, or this one has gone on while all
    /// the others were silent. If they come back with earlier times, the event time returns to theirs.
    /// </summary>
    public Instant? EventTime => Leaders.IsEmpty ? null : Leaders.Where(IsCorroborated).First().Latest;

    /// <summary>
    /// The time by which old days expire. Expiry cannot be undone, so it takes a quarter of the leaders, and two if
    /// there are two. It does not depend on the order in which readings came.
    /// </summary>
    public Instant? SettledTime =>
        Leaders.IsEmpty ? null : Leaders[Math.Min(Leaders.Length, Math.Max(2, Leaders.Length / 4)) - 1].Latest;

    /// <summary>Whether the readings come as they happen, rather than from a recording.</summary>
    public bool IsLive => EventTime is not { } time || (time - MovedAt <= Tolerance && MovedAt - time <= Tolerance);

    /// <summary>
    /// "Now": the event time, run on with the wall clock since it last moved, so that a dead feed goes stale. A
    /// recording runs on only while it is being served, and a live feed is never behind the wall clock.
    /// </summary>
    public Instant Now(Instant wallClock, Instant? servedSince) =>
        (EventTime, servedSince) switch
        {
            (null, _) => WholeSeconds(wallClock),
            ({ } time, _) when IsLive => Instant.Max(WholeSeconds(wallClock), time + Since(MovedAt, wallClock)),
            ({ } time, { } since) => time + Since(Instant.Max(MovedAt, since), wallClock),
            ({ } time, null) => time,
        };

    /// <summary>The clock after a batch in which each source got as far as <paramref name="heard"/> says.</summary>
    public EventClock After(IReadOnlyDictionary<string, Instant> heard, Instant wallClock)
    {
        var clocks = Leaders.ToDictionary(leader => leader.Source);

        // All vehicles are one source, so no other could contradict one whose clock is in the future.
        foreach (
            var (source, time) in heard.Where(each => each.Key != Sample.Probes || each.Value <= wallClock + Tolerance)
        )
        {
            clocks[source] = clocks.TryGetValue(source, out var known)
                ? known with
                {
                    Latest = Instant.Max(known.Latest, time),
                }
                : new SourceClock(source, time, null);
        }

        var leaders = clocks
            .Values.OrderByDescending(clock => clock.Latest)
            .ThenBy(clock => clock.Source, StringComparer.Ordinal)
            .Take(MaxLeaders)
            .Select(clock => IsContradicted(clock) ? clock with { LatestAmongOthers = clock.Latest } : clock);
        var next = this with { Leaders = [.. leaders] };
        return next.EventTime == EventTime ? next : next with { MovedAt = wallClock };

        bool IsContradicted(SourceClock clock) =>
            heard.Count > (heard.ContainsKey(clock.Source) ? 1 : 0) || clock.Latest > wallClock + Tolerance;
    }

    private static Duration Since(Instant then, Instant now) =>
        Duration.FromSeconds(Math.Max(0, (long)(now - then).TotalSeconds));

    private static Instant WholeSeconds(Instant time) => Instant.FromUnixTimeSeconds(time.ToUnixTimeSeconds());

    private bool IsCorroborated(SourceClock clock, int rank) =>
        rank == Leaders.Length - 1
        || clock.Latest - Leaders[rank + 1].Latest <= Tolerance
        || clock.LatestAmongOthers is not { } accompanied
        || clock.Latest - accompanied > Tolerance;
}
