using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Pipeline;

/// <summary>
/// The settings of a hosted pipeline, named as the flags of <c>streamrouting serve</c> are. They are read once, when
/// the host starts. Every process of one deployment should have the same. Relative paths start at the current
/// directory.
/// </summary>
public sealed class StreamRoutingOptions
{
    /// <summary>A network folder, as <c>streamrouting network import</c> writes it, or a TNTP file. Required.</summary>
    public string? Network { get; set; }

    /// <summary>
    /// A file of dates, one a line. By default as last set for the store, or the US federal holidays.
    /// </summary>
    public string? Holidays { get; set; }

    /// <summary>
    /// Bootstrap servers, as <c>HOST:PORT</c> with commas between. By default the embedded development broker.
    /// </summary>
    public string? Kafka { get; set; }

    /// <summary>librdkafka properties, such as those for SASL and TLS. By default none.</summary>
    public IDictionary<string, string> KafkaSettings { get; } = new Dictionary<string, string>();

    /// <summary>
    /// <c>HOST:PORT</c>, a <c>redis://</c> or <c>rediss://</c> URL, or a connection string. By default the embedded
    /// Redis.
    /// </summary>
    public string? Redis { get; set; }

    /// <summary>Replaces any password in <see cref="Redis"/>.</summary>
    public string? RedisPassword { get; set; }

    /// <summary>The file of a certificate authority to trust. It turns TLS on.</summary>
    public string? RedisCa { get; set; }

    /// <summary>
    /// Where the embedded Redis keeps its files. By default <c>streamrouting-data</c>. Unused with <see cref="Redis"/>.
    /// </summary>
    public string DataDir { get; set; } = DataFolder.DefaultPath;

    /// <summary>
    /// Begins the names of topics and keys: 1 to 64 letters, digits, dots, hyphens and underscores. By default
    /// <c>streamrouting</c>.
    /// </summary>
    public string Prefix { get; set; } = Client.Topics.DefaultPrefix;

    /// <summary>Names for single topics, by kind, such as <c>guidance</c>. By default all follow the prefix.</summary>
    public IDictionary<string, string> Topics { get; } = new Dictionary<string, string>();

    /// <summary>
    /// A JSON file that lists other topics of readings, with their fields and units. By default none.
    /// </summary>
    public string? Sources { get; set; }

    /// <summary>The URL of a Confluent Schema Registry. By default none.</summary>
    public string? SchemaRegistry { get; set; }

    /// <summary>
    /// Properties of its client, such as <c>schema.registry.basic.auth.user.info</c>. By default none.
    /// </summary>
    public IDictionary<string, string> SchemaRegistrySettings { get; } = new Dictionary<string, string>();

    /// <summary>
    /// <c>avro</c> or <c>json-schema</c>, to write guidance in that format too. By default <c>json</c> alone.
    /// </summary>
    public string GuidanceFormat { get; set; } = "json";

    /// <summary>
    /// The replicas of each topic that is created: 1 to 32. By default 3, or what the cluster has or allows.
    /// </summary>
    public int? ReplicationFactor { get; set; }

    /// <summary>The days kept, today included: 2 to 400. By default as last set for the store, or 56.</summary>
    public int? HistoryDays { get; set; }

    /// <summary>
    /// The folder in which days are kept, as Parquet, when they leave the window; or <c>none</c>. By default as last
    /// set for the store, or none.
    /// </summary>
    public string? Archive { get; set; }

    /// <summary>
    /// The width of a PMF's slot: a multiple of 5 that divides a day. By default as last set for the store, or 30.
    /// </summary>
    public int? SlotMinutes { get; set; }

    /// <summary>The partitions of each topic that is created: 1 to 1,024. By default 8.</summary>
    public int? Partitions { get; set; }

    /// <summary>
    /// Up to 8 guidance profiles, by name. By default <c>fastest</c> with alpha 0, and <c>reliable</c> with alpha 1.
    /// </summary>
    public IDictionary<string, ProfileOptions> Profiles { get; } = new Dictionary<string, ProfileOptions>();

    /// <summary>
    /// The ids or names of the nodes towards which guidance is always published. By default the named nodes.
    /// </summary>
    public IList<string> Destinations { get; } = [];

    /// <summary>The most destinations, standing and registered together: 1 to 10,000. By default 128.</summary>
    public int MaxDestinations { get; set; } = PipelineOptions.DefaultMaxDestinations;

    /// <summary>The most open trips, over all planners: 0 to 1,000,000. By default 20,000.</summary>
    public int MaxTrips { get; set; } = PipelineOptions.DefaultMaxTrips;

    /// <summary>Whether finished trips, probes' trails and guided trips are kept, trimmed, to learn from.</summary>
    public bool KeepDrives { get; set; } = true;

    /// <summary>
    /// WZDx or DATEX II situation feeds to poll, each as <c>URL</c> or <c>NAME=URL</c>. By default none.
    /// </summary>
    public IList<string> IncidentFeeds { get; } = [];

    /// <summary>Between polls of each: 1 to 86,400. By default 60.</summary>
    public int IncidentFeedSeconds { get; set; } = IncidentFeedOptions.DefaultSeconds;

    /// <summary>A file of the node ids at which to give guidance. By default every node with a choice.</summary>
    public string? DecisionPoints { get; set; }

    /// <summary>
    /// By what share a way in a split may cost more than the best: 0 to 1, where 0 spreads nobody. By default 0.1.
    /// </summary>
    public double SplitMargin { get; set; } = 0.1;

    /// <summary>The link ids and facility types that through traffic is kept off. By default none.</summary>
    public IList<string> KeepOff { get; } = [];

    /// <summary>How far ahead the forecast changes: 5 to 720. By default 120.</summary>
    public int HorizonMinutes { get; set; } = 120;

    /// <summary>The memory kept to replan only what changed: 0 or more. By default 1,200.</summary>
    public int PlannerMegabytes { get; set; } = 1200;
}

/// <summary>What one kind of driver wants from guidance.</summary>
public sealed class ProfileOptions
{
    /// <summary>
    /// The seconds of mean time that a second of standard deviation is worth: 0 to 100. By default 0.
    /// </summary>
    public double Alpha { get; set; }

    /// <summary>The seconds that one unit of toll is worth: 0 to 10,000. By default 0.</summary>
    public double SecondsPerToll { get; set; }

    /// <summary>The seconds that a kilometre is worth, beyond its time: 0 to 10,000. By default 0.</summary>
    public double SecondsPerKm { get; set; }

    /// <summary>The ids of the links that this class of vehicle may not use. By default none.</summary>
    public IList<string> BannedLinks { get; } = [];

    /// <summary>
    /// By link id, the tolls that this class pays in place of the network's: 0 or more. By default none.
    /// </summary>
    public IDictionary<string, double> Tolls { get; } = new Dictionary<string, double>();

    /// <summary>
    /// Whether its guidance lists the links that no other beats in both mean and spread. By default not.
    /// </summary>
    public bool ListsChoices { get; set; }
}
