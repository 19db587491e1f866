namespace StreamRouting.Client;

/// <summary>The names of one deployment's Kafka topics.</summary>
/// <param name="prefix">The deployment's <c>--prefix</c>.</param>
public sealed class Topics(string prefix = Topics.DefaultPrefix)
{
    /// <summary>The prefix of a deployment that sets none.</summary>
    public const string DefaultPrefix = "streamrouting";

    /// <summary>Takes <see cref="DetectorMessage"/> and <see cref="ProbeMessage"/>.</summary>
    public string Readings { get; } = $"{prefix}.readings";

    /// <summary>Takes <see cref="IncidentMessage"/>.</summary>
    public string Incidents { get; } = $"{prefix}.incidents";

    /// <summary>Takes <see cref="DestinationMessage"/>.</summary>
    public string Destinations { get; } = $"{prefix}.destinations";

    /// <summary>Takes <see cref="TripMessage"/>.</summary>
    public string Trips { get; } = $"{prefix}.trips";

    /// <summary>Gives <see cref="TripUpdateMessage"/>.</summary>
    public string TripUpdates { get; } = $"{prefix}.trip-updates";

    /// <summary>Gives <see cref="GuidanceMessage"/>. It is compacted.</summary>
    public string Guidance { get; } = $"{prefix}.guidance";

    /// <summary>Gives <see cref="HeartbeatMessage"/>. It is compacted.</summary>
    public string Heartbeats { get; } = $"{prefix}.heartbeats";

    /// <summary>Gives every message that could not be used, with the reason.</summary>
    public string Rejected { get; } = $"{prefix}.rejected";

    internal string LinkSpeeds { get; } = $"{prefix}.link-speeds";

    internal string LinkStates { get; } = $"{prefix}.link-states";
}
