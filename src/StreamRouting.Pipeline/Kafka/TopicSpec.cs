namespace StreamRouting.Pipeline.Kafka;

/// <summary>
/// A topic as the pipeline needs it. One that is not compacted is kept for a week, or for trips minutes.
/// </summary>
internal sealed record TopicSpec(string Name, int Partitions, bool Compacted)
{
    /// <summary>A topic of trips holds travellers' positions, and the pipeline runs without it where it must.</summary>
    public bool IsForTrips { get; init; }

    /// <summary>
    /// Whether the pipeline runs without it where it must, as with a login made for an earlier release.
    /// </summary>
    public bool IsOptional
    {
        get => field || IsForTrips;
        init;
    }

    // Kafka deletes only whole segments, and by default closes one after a week.
    public Dictionary<string, string> Configs =>
        Compacted ? new() { ["cleanup.policy"] = "compact", ["segment.ms"] = "600000" }
        : IsForTrips
            ? new()
            {
                ["cleanup.policy"] = "delete",
                ["retention.ms"] = "900000",
                ["segment.ms"] = "600000",
            }
        : new() { ["cleanup.policy"] = "delete", ["retention.ms"] = "604800000" };

    public override string ToString() =>
        $"{Name} with {Partitions} partitions and "
        + $"{string.Join(", ", Configs.Select(config => $"{config.Key}={config.Value}"))}";
}
