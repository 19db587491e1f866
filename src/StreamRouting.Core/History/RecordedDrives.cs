using NodaTime;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.History;

/// <summary>Stored drives, by the local date on which they ended.</summary>
internal interface IRecordedDrives
{
    /// <summary>Oldest first.</summary>
    IReadOnlyList<LocalDate> Dates { get; }

    /// <summary>In any order.</summary>
    IReadOnlyList<Drive> EndedOn(LocalDate date);
}

/// <summary>Drives held in memory.</summary>
internal sealed class RecordedDrives(TrafficCalendar calendar, IEnumerable<Drive> drives) : IRecordedDrives
{
    private readonly Dictionary<LocalDate, List<Drive>> byDate = drives
        .Distinct()
        .GroupBy(drive => calendar.DateOf(drive.End))
        .ToDictionary(day => day.Key, day => day.ToList());

    public IReadOnlyList<LocalDate> Dates => field ??= [.. byDate.Keys.Order()];

    public IReadOnlyList<Drive> EndedOn(LocalDate date) => byDate.GetValueOrDefault(date) ?? [];
}
