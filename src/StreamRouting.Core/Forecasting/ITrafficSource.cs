using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>What is known of the traffic, wherever it is kept. Questions are answered from this alone.</summary>
internal interface ITrafficSource
{
    RoadNetwork Network { get; }

    TrafficCalendar Calendar { get; }

    /// <summary>The present in event time.</summary>
    ValueTask<Instant> NowAsync();

    /// <summary>What was known at <paramref name="time"/>, or with null what is known at present.</summary>
    ValueTask<Conditions> AtAsync(Instant? time, CancellationToken cancellation);

    Task<HistorySummary> SummaryAsync();

    /// <summary>A text that changes whenever the history before the date of some conditions does.</summary>
    Task<string> RevisionOfAsync(Conditions conditions);

    Task<LinkHistory> ReadAsync(LinkId link, IReadOnlyList<LocalDate> dates);

    /// <summary>
    /// Every link in turn. It streams, because the cells of a large network do not fit in memory together.
    /// </summary>
    IAsyncEnumerable<LinkHistory> ReadAllAsync(IReadOnlyList<LocalDate> dates);

    /// <summary>
    /// The sensors whose clocks are wrong at present, and how far ahead each is; negative for behind.
    /// </summary>
    Task<IReadOnlyDictionary<string, Duration>> WrongClocksAsync();
}

/// <param name="Dates">Those in the window that have cells, oldest first.</param>
/// <param name="SlotMinutes">The width of the slots in which PMFs are pooled.</param>
/// <param name="LastReading">The latest that can be believed.</param>
internal sealed record HistorySummary(IReadOnlyList<LocalDate> Dates, int SlotMinutes, Instant? LastReading)
{
    /// <summary>The dates in the archive, oldest first. They are read as any others are.</summary>
    public IReadOnlyList<LocalDate> Archived { get; init; } = [];
}
