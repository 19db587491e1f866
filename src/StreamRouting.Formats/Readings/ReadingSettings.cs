using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>Which of the two a local time means in the hour that the clocks repeat.</summary>
internal enum RepeatedHour
{
    First,
    Second,
}

/// <summary>What the user knows about files of readings that the files do not say.</summary>
internal sealed record ReadingSettings
{
    /// <summary>Gives the unit and the time zone of a file that names none.</summary>
    public RoadNetwork? Network { get; init; }

    public SpeedUnit? SpeedUnit { get; init; }

    /// <summary>
    /// The seconds in the unit of travel times that name none. In a wide table it marks all values as such.
    /// </summary>
    public double? TravelTimeUnit { get; init; }

    /// <summary>What a detector that is always covered reads: 1 or 100.</summary>
    public double? FullOccupancy { get; init; }

    /// <summary>Whether the speeds of trucks are wanted, in place of those of all traffic.</summary>
    public bool Trucks { get; init; }

    public DateTimeZone? TimeZone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public RepeatedHour? RepeatedHour { get; init; }

    /// <summary>The columns whose names cannot be guessed.</summary>
    public IReadOnlyDictionary<Field, string> Columns { get; init; } = new Dictionary<Field, string>();

    /// <summary>The sensor or vehicle of a file that has only one and does not name it.</summary>
    public string? SourceId { get; init; }

    /// <summary>The moment, as written, at which a simulation's clock reads zero.</summary>
    public string? SimulationStart { get; init; }

    /// <summary>Whether PeMS ramps, connectors and car-pool lanes are read as well as the mainline.</summary>
    public bool AllLaneTypes { get; init; }

    /// <summary>How often to look for more once the files are read; null to stop there.</summary>
    public TimeSpan? FollowEvery { get; init; }

    /// <summary>A text that differs whenever the settings do, apart from the network.</summary>
    public string Describe() =>
        $"{this with { Network = null }} {string.Join(' ', Columns.OrderBy(column => column.Key))}";
}
