using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Archive;

namespace StreamRouting.Pipeline.Storage;

/// <summary>The little that says how the whole store stands. It is cheap enough to read for every batch.</summary>
/// <param name="Clock">The event clock.</param>
/// <param name="ServedSince">Since when it has been served, had there been no breaks; null if it is not now.</param>
/// <param name="Oldest">The first date of the rolling window, once there is one.</param>
/// <param name="Days">A revision for each date in the window that has cells.</param>
/// <param name="HasExpiredDays">Whether dates before the window are still stored.</param>
/// <param name="Network">The fingerprint of the network that the latest worker to start was given.</param>
internal sealed record StoreMetadata(
    EventClock Clock,
    Instant? ServedSince,
    LocalDate? Oldest,
    SortedDictionary<LocalDate, string> Days,
    bool HasExpiredDays,
    string? Network
)
{
    /// <summary>By the wall clock.</summary>
    public required Instant ReadAt { get; init; }

    /// <summary>For how long it has been served since the event time last moved.</summary>
    public Duration Served { get; init; }

    /// <summary>The local dates kept, today included.</summary>
    public required int HistoryDays { get; init; }

    /// <summary>The width of the slots in which PMFs are pooled.</summary>
    public required int SlotMinutes { get; init; }

    /// <summary>Where days go when they leave the window; null if they are only deleted.</summary>
    public ArchiveFolder? Archive { get; init; }

    /// <summary>A revision for each date in the window on which drives ended.</summary>
    public SortedDictionary<LocalDate, string> DriveDays { get; init; } = [];

    /// <summary>Whether anything was observed in the window.</summary>
    public bool HasHistory => Days.Count + DriveDays.Count > 0;

    /// <summary>The revision of the simulated prior, if there is one.</summary>
    public string? Prior { get; init; }

    /// <summary>The interval of the latest reading that can be believed.</summary>
    public FiveMinutes NewestInterval => FiveMinutes.Containing(Clock.EventTime ?? Now());

    /// <summary>The present in event time, when this was read.</summary>
    public Instant Now() => Clock.Now(ReadAt, Served);
}
