using System.Text.RegularExpressions;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline;

[Flags]
internal enum Roles
{
    Locate = 1,
    Aggregate = 2,
    Plan = 4,
    Gateway = 8,
    All = Locate | Aggregate | Plan | Gateway,
}

/// <summary>
/// The settings of a deployment. Every process of one deployment should have the same, but for its roles.
/// </summary>
internal sealed partial record PipelineOptions
{
    public const int DefaultHistoryDays = 56;
    public const int DefaultSlotMinutes = 30;
    public const int DefaultPartitions = 8;
    public const int MaxHistoryDays = 400;
    public const int MaxProfiles = 8;
    public const int DefaultMaxDestinations = 128;
    public const int DefaultMaxTrips = 20_000;
    public const string RegistryUrl = "schema.registry.url";

    /// <summary>Begins the name of every topic, consumer group and Redis key.</summary>
    public string Prefix { get; init; } = Topics.DefaultPrefix;

    /// <summary>The topics that have names of their own, by kind.</summary>
    public IReadOnlyDictionary<string, string> TopicNames { get; init; } = new Dictionary<string, string>();

    public Topics Topics => new(Prefix, TopicNames);

    /// <summary>Other people's topics of readings.</summary>
    public IReadOnlyList<TopicSource> Sources { get; init; } = [];

    /// <summary>
    /// The settings of Confluent's Schema Registry client, which may hold secrets; empty without a registry.
    /// </summary>
    public IReadOnlyDictionary<string, string> SchemaRegistry { get; init; } = new Dictionary<string, string>();

    /// <summary>Unless it is JSON, guidance is written a second time in this format.</summary>
    public MessageFormat GuidanceFormat { get; init; }

    /// <summary>Of a topic that we create. By default three, or as many as the cluster has or allows.</summary>
    public int? ReplicationFactor { get; init; }

    public Roles Roles { get; init; } = Roles.All;

    /// <summary>
    /// The local dates kept, today included. The store remembers it, so that a command run without it deletes nothing.
    /// </summary>
    public int? HistoryDays { get; init; }

    /// <summary>The archive's folder, or <c>none</c>. The store remembers this too.</summary>
    public string? Archive { get; init; }

    /// <summary>The width of the slots in which PMFs are pooled. The store remembers this too.</summary>
    public int? SlotMinutes { get; init; }

    /// <summary>
    /// The partitions of a topic that we create. No role can use more processes than this. Null accepts what exists.
    /// </summary>
    public int? Partitions { get; init; }

    public IReadOnlyList<Profile> Profiles { get; init; } = Profile.Defaults;

    /// <summary>The standing destinations; by default the named nodes.</summary>
    public IReadOnlyList<NodeId>? Destinations { get; init; }

    /// <summary>The most destinations, standing and registered together.</summary>
    public int MaxDestinations { get; init; } = DefaultMaxDestinations;

    /// <summary>The most open trips, over all planners.</summary>
    public int MaxTrips { get; init; } = DefaultMaxTrips;

    /// <summary>Whether driven trips are stored and learnt from.</summary>
    public bool KeepsDrives { get; init; } = true;

    public IncidentFeedOptions IncidentFeeds { get; init; } = new();

    public PlanningOptions Planning { get; init; } = new();

    /// <summary>
    /// Whether the process stays to answer, so that a recording's event time should run on meanwhile.
    /// </summary>
    public bool Serves { get; init; }

    /// <summary>Whether the process ends with its files, and finishes what is left itself.</summary>
    public bool IsReplay { get; init; }

    /// <summary>How long to wait for Kafka or Redis before giving up; by default for ever.</summary>
    public TimeSpan? Patience { get; init; }

    /// <summary>The wall clock, and the source of every timer.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>The host's own forecaster, if it has one.</summary>
    public IForecastOverride? Forecaster { get; init; }

    public static Dictionary<string, string> RegistryAt(
        string? url,
        IEnumerable<KeyValuePair<string, string>> settings
    ) => (url is null ? settings : settings.Prepend(new(RegistryUrl, url))).DistinctBy(each => each.Key).ToDictionary();

    public static MessageFormat FormatNamed(string? name) =>
        name switch
        {
            null or "json" => MessageFormat.Json,
            "avro" => MessageFormat.Avro,
            "json-schema" => MessageFormat.JsonSchema,
            _ => throw new BadInputException(
                $"--guidance-format takes json, avro or json-schema, not {UserText.Quote(name)}."
            ),
        };

    public static bool IsTopicName(string? name) => name is not (null or "." or "..") && TopicName().IsMatch(name);

    /// <summary>Refuses the options, naming everything that is wrong with them.</summary>
    public PipelineOptions Checked(RoadNetwork? network = null) =>
        Faults(network) is [_, ..] faults
            ? throw new BadInputException($"The settings cannot be used: {string.Join("; ", faults)}.")
            : this;

    public List<string> Faults(RoadNetwork? network = null)
    {
        (bool Holds, string Rule)[] rules =
        [
            (Name().IsMatch(Prefix ?? ""), "--prefix takes up to 64 letters, digits, dots, hyphens and underscores"),
            (HistoryDays is null or (>= 2 and <= MaxHistoryDays), $"--history-days must be from 2 to {MaxHistoryDays}"),
            (
                SlotMinutes is null || (SlotMinutes >= 5 && SlotMinutes % 5 == 0 && 1440 % SlotMinutes == 0),
                "--slot-minutes must be a multiple of 5 that divides a day"
            ),
            (Partitions is null or (>= 1 and <= 1024), "--partitions must be from 1 to 1024"),
            (ReplicationFactor is null or (>= 1 and <= 32), "--replication-factor must be from 1 to 32"),
            (
                TopicNames.Keys.All(Topics.Kinds.Contains),
                $"--topic takes KIND=NAME, where the kinds are {string.Join(", ", Topics.Kinds)}"
            ),
            (
                TopicNames.Values.All(IsTopicName),
                "a topic's name takes up to 249 letters, digits, dots, hyphens and underscores"
            ),
            (
                Topics
                    .Names.Concat(Sources.Select(source => source.Topic))
                    .CountBy(name => name)
                    .All(name => name.Value == 1),
                "no topic may be named twice by --topic and --sources"
            ),
            (
                SchemaRegistry.ContainsKey(RegistryUrl)
                    || (
                        GuidanceFormat == MessageFormat.Json
                        && Sources.All(source => source.Format != MessageFormat.Avro)
                    ),
                "--schema-registry is needed to read Avro, and for --guidance-format"
            ),
            (
                !SchemaRegistry.TryGetValue(RegistryUrl, out var urls)
                    || urls.Split(',')
                        .All(each =>
                            Uri.TryCreate(each, UriKind.Absolute, out var url)
                            && url is { Scheme: "http" or "https", UserInfo: "" }
                        ),
                "--schema-registry takes an http or https URL, with its login given as a setting"
            ),
            (Profiles.Count is >= 1 and <= MaxProfiles, $"there must be 1 to {MaxProfiles} profiles"),
            (
                Profiles.DistinctBy(profile => profile.Name).Count() == Profiles.Count,
                "profiles must have different names"
            ),
            (
                Profiles.All(profile => Name().IsMatch(profile.Name)),
                "a profile's name takes letters, digits, dots, hyphens and underscores"
            ),
            (MaxTrips is >= 0 and <= 1_000_000, "--max-trips must be from 0 to 1000000"),
            (MaxDestinations is >= 1 and <= 10_000, "--max-destinations must be from 1 to 10000"),
            ((Destinations?.Count ?? 0) <= MaxDestinations, "there are more destinations than --max-destinations"),
            (
                Destinations is not [_, ..] || network is null || RoadTimes.CanSolveWhole(network, Planning),
                $"--destination cannot be served, because {DestinationStore.TooLarge}"
            ),
        ];
        return [.. rules.Where(rule => !rule.Holds).Select(rule => rule.Rule), .. IncidentFeeds.Faults()];
    }

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,64}\z")]
    private static partial Regex Name();

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,249}\z")]
    private static partial Regex TopicName();
}
