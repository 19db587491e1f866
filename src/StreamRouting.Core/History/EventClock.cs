using System.Collections.Immutable;
using NodaTime;

namespace StreamRouting.Core.History;

/// <summary>How far one source's readings have got.</summary>
/// <param name="Source">The sensor, or the probes.</param>
/// <param name="Latest">Its latest reading.</param>
/// <param name="HeardAt">The wall clock when it last reported.</param>
/// <param name="HasEnded">Whether a replay has ended since then.</param>
internal readonly record struct SourceClock(string Source, Instant Latest, Instant HeardAt, bool HasEnded = false);

/// <summary>The pipeline's event time, which follows the majority of the sources.</summary>
/// <param name="Voters">All sources, or a fixed sample of <see cref="MaxVoters"/>; latest first.</param>
/// <param name="Majority">The time that more than half of them have reached.</param>
/// <param name="EventTime">The latest reading that the majority, or the wall clock, bears out.</param>
/// <param name="MovedAt">The wall clock when that last changed.</param>
internal sealed record EventClock(
    ImmutableArray<SourceClock> Voters,
    Instant? Majority,
    Instant? EventTime,
    Instant MovedAt
)
{
    public const int MaxVoters = 255;

    /// <summary>Clocks that differ by no more agree, and a source that is not heard for longer is silent.</summary>
    public static readonly Duration Tolerance = Duration.FromMinutes(15);

    private static readonly Duration Skew = Duration.FromMinutes(1);

    // More than a missed change of the clocks explains.
    private static readonly Duration NewRecording = Duration.FromHours(3);

    public static EventClock Unstarted { get; } = new([], null, null, default);

    /// <summary>
    /// The time by which old days expire. Expiry cannot be undone, so besides the majority of those that report it
    /// takes a quarter of all sources or 16, and two if there are two.
    /// </summary>
    public Instant? SettledTime =>
        Majority is { } majority
            ? Instant.Min(majority, Voters[Math.Min(Voters.Length, Math.Clamp(Voters.Length / 4, 2, 16)) - 1].Latest)
            : null;

    /// <summary>Whether the readings come as they happen, rather than from a recording.</summary>
    public bool IsLive => EventTime is not { } time || (time - MovedAt <= Tolerance && MovedAt - time <= Tolerance);

    /// <summary>
    /// "Now": the event time, run on since it last moved so that a dead feed goes stale. A live feed runs on with the
    /// wall clock and is never behind it; a recording only for as long as it has been <paramref name="served"/> since.
    /// </summary>
    public Instant Now(Instant wallClock, Duration served) =>
        EventTime switch
        {
            null => WholeSeconds(wallClock),
            { } time when IsLive => Instant.Max(WholeSeconds(wallClock), time + WholeSeconds(wallClock - MovedAt)),
            { } time => time + WholeSeconds(served),
        };

    /// <summary>The clock after a batch in which each source got as far as <paramref name="heard"/> says.</summary>
    public EventClock After(IReadOnlyDictionary<string, Instant> heard, Instant wallClock)
    {
        var voters = VotersAfter(heard, wallClock);
        if (voters.IsEmpty)
        {
            return this;
        }

        // Silent sources must not hold the time back for good, but the rest can lead only up to the wall clock.
        var majority = MedianOf(voters);
        if (
            voters.RemoveAll(voter => wallClock - voter.HeardAt > Tolerance) is [_, ..] reporting
            && MedianOf(reporting) is var theirs
            && theirs <= wallClock + Skew
        )
        {
            majority = Instant.Max(majority, theirs);
        }

        // After a replay has ended, a few sources may begin another recording. That expires nothing.
        var reach =
            voters.RemoveAll(voter => voter.HasEnded) is [_, ..] resumed
            && MedianOf(resumed) is var next
            && next > majority + NewRecording
            && next <= wallClock + Skew
                ? next
                : majority;

        // What was believed is given up only if the sources come to contradict it, and the wall clock does too.
        var stands = EventTime <= reach + Tolerance || (IsLive && EventTime <= wallClock + Skew);
        var latest = voters
            .Select(voter => voter.Latest)
            .Concat(heard.Values)
            .Where(IsBelieved)
            .Append(stands ? EventTime ?? reach : reach)
            .Max();
        return new(voters, majority, latest, latest == EventTime ? MovedAt : wallClock);

        bool IsBelieved(Instant time) =>
            time <= reach || (time <= wallClock + Skew && (time <= reach + Tolerance || time >= wallClock - Tolerance));
    }

    /// <summary>The clock once a replay has ended, so that its sources are known to have stopped.</summary>
    public EventClock AfterReplay() =>
        this with
        {
            Voters = [.. Voters.Select(voter => voter with { HasEnded = true })],
        };

    private static Instant MedianOf(ImmutableArray<SourceClock> latestFirst) =>
        latestFirst[latestFirst.Length / 2].Latest;

    // The same in every process, and unrelated to where a sensor lies or when it first reported.
    private static uint RankOf(string source) =>
        source == Sample.Probes
            ? 0
            : source.Aggregate(1u, (hash, letter) => uint.RotateLeft((hash ^ letter) * 0x9E3779B1, 15)) * 0x85EBCA6B;

    private static Duration WholeSeconds(Duration span) => Duration.FromSeconds(Math.Max(0, (long)span.TotalSeconds));

    private static Instant WholeSeconds(Instant time) => Instant.FromUnixTimeSeconds(time.ToUnixTimeSeconds());

    private ImmutableArray<SourceClock> VotersAfter(IReadOnlyDictionary<string, Instant> heard, Instant wallClock)
    {
        var clocks = Voters.ToDictionary(voter => voter.Source);
        foreach (var (source, time) in heard)
        {
            // All vehicles are one source, so no other could contradict one whose clock is in the future.
            if (source != Sample.Probes || time <= wallClock + Tolerance)
            {
                var latest = clocks.TryGetValue(source, out var known) ? Instant.Max(known.Latest, time) : time;
                clocks[source] = new SourceClock(source, latest, WholeSeconds(wallClock));
            }
        }

        return
        [
            .. clocks
                .Values.OrderBy(clock => RankOf(clock.Source))
                .Take(MaxVoters)
                .OrderByDescending(clock => clock.Latest),
        ];
    }
}
