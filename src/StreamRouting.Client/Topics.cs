namespace StreamRouting.Client;

/// <summary>
/// The names of one deployment's Kafka topics. Set those that the deployment has named with <c>--topic</c>.
/// </summary>
public sealed class Topics
{
    /// <summary>The prefix of a deployment that sets none.</summary>
    public const string DefaultPrefix = "streamrouting";

    private readonly string prefix;
    private readonly Dictionary<string, string> names;

    /// <summary>Names every topic after a prefix.</summary>
    /// <param name="prefix">The deployment's <c>--prefix</c>.</param>
    public Topics(string prefix = DefaultPrefix)
        : this(prefix, new Dictionary<string, string>()) { }

    internal Topics(string prefix, IReadOnlyDictionary<string, string> renamed)
    {
        this.prefix = prefix;
        names = Kinds.ToDictionary(kind => kind, kind => renamed.GetValueOrDefault(kind, $"{prefix}.{kind}"));
    }

    /// <summary>Takes <see cref="DetectorMessage"/> and <see cref="ProbeMessage"/>.</summary>
    public string Readings
    {
        get => names["readings"];
        init => names["readings"] = value;
    }

    /// <summary>Takes <see cref="IncidentMessage"/>.</summary>
    public string Incidents
    {
        get => names["incidents"];
        init => names["incidents"] = value;
    }

    /// <summary>Takes <see cref="DestinationMessage"/>.</summary>
    public string Destinations
    {
        get => names["destinations"];
        init => names["destinations"] = value;
    }

    /// <summary>Takes <see cref="TripMessage"/>.</summary>
    public string Trips
    {
        get => names["trips"];
        init => names["trips"] = value;
    }

    /// <summary>Gives <see cref="TripUpdateMessage"/>.</summary>
    public string TripUpdates
    {
        get => names["trip-updates"];
        init => names["trip-updates"] = value;
    }

    /// <summary>Gives <see cref="GuidanceMessage"/>. It is compacted.</summary>
    public string Guidance
    {
        get => names["guidance"];
        init => names["guidance"] = value;
    }

    /// <summary>Gives <see cref="HeartbeatMessage"/>. It is compacted.</summary>
    public string Heartbeats
    {
        get => names["heartbeats"];
        init => names["heartbeats"] = value;
    }

    /// <summary>Gives <see cref="AlertMessage"/>.</summary>
    public string Alerts
    {
        get => names["alerts"];
        init => names["alerts"] = value;
    }

    /// <summary>Gives every message that could not be used, with the reason.</summary>
    public string Rejected
    {
        get => names["rejected"];
        init => names["rejected"] = value;
    }

    /// <summary>What <c>--topic</c> calls the topics.</summary>
    internal static IReadOnlyList<string> Kinds { get; } =
    [
        "readings",
        "incidents",
        "destinations",
        "trips",
        "trip-updates",
        "guidance",
        "heartbeats",
        "alerts",
        "rejected",
        "link-speeds",
        "link-states",
        "registry-guidance",
        "registry-heartbeats",
    ];

    internal string LinkSpeeds => names["link-speeds"];

    internal string LinkStates => names["link-states"];

    internal string RegistryGuidance => names["registry-guidance"];

    internal string RegistryHeartbeats => names["registry-heartbeats"];

    internal IEnumerable<string> Names => names.Values;

    /// <summary>
    /// A topic's consumer group. It begins with the prefix whatever the topic's name, so one ACL covers all.
    /// </summary>
    internal string GroupOf(string topic, string members = "workers") =>
        $"{prefix}.{names.FirstOrDefault(each => each.Value == topic).Key ?? $"sources.{topic}"}.{members}";
}
