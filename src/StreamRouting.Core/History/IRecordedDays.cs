using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.History;

/// <summary>Stored cells, wherever they are kept: in Redis for the pipeline, in memory for a backtest.</summary>
internal interface IRecordedDays
{
    /// <summary>The dates on which any link has cells, oldest first.</summary>
    IReadOnlyList<LocalDate> Dates { get; }

    /// <summary>
    /// Every link that has been observed, and perhaps others, in turn, with those of the <paramref name="dates"/> on
    /// which it has cells, oldest first. It streams, because the cells of a large network do not fit in memory
    /// together.
    /// </summary>
    IEnumerable<LinkHistory> Read(IReadOnlyList<LocalDate> dates);
}

internal readonly record struct LinkHistory(LinkId Link, IReadOnlyList<LinkDay> Days);
