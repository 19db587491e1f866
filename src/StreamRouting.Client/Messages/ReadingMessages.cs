namespace StreamRouting.Client;

/// <summary>What a fixed detector saw.</summary>
public sealed record DetectorMessage
{
    /// <summary>The detector, as the network's <c>sensor.csv</c> names it.</summary>
    public required string SensorId { get; init; }

    /// <summary>When it read, or the start of the interval that it reports.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>The mean speed; null where nothing passed.</summary>
    public double? SpeedKph { get; init; }

    /// <summary>Vehicles an hour.</summary>
    public double? Flow { get; init; }

    /// <summary>The share of the time that the detector was covered, 0 to 1.</summary>
    public double? Occupancy { get; init; }
}

/// <summary>Where a probe vehicle was.</summary>
public sealed record ProbeMessage
{
    /// <summary>Ties the fixes of one drive together. It goes no further than the readings topic.</summary>
    public required string VehicleId { get; init; }

    /// <summary>When it was there.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>WGS 84 degrees north.</summary>
    public required double Lat { get; init; }

    /// <summary>WGS 84 degrees east.</summary>
    public required double Lon { get; init; }

    /// <summary>Degrees clockwise from north.</summary>
    public double? Heading { get; init; }

    /// <summary>The vehicle's own measure of its speed.</summary>
    public double? SpeedKph { get; init; }
}
