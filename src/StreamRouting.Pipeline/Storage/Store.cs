using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Everything that one deployment keeps in Redis, seen through one network.</summary>
internal sealed class Store
{
    public Store(RedisConnection redis, RoadNetwork network, TrafficCalendar calendar, PipelineOptions options)
    {
        Redis = redis;
        Network = network;
        Calendar = calendar;
        Time = options.Time;
        Keys = new Keys(options.Prefix);
        Format = new StoreFormat(redis, Keys, network, calendar);
        Incidents = new IncidentStore(redis, Keys, network);
        Alerts = new AlertStore(redis, Keys);
        Feeds = new FeedStatusStore(redis, Keys);
        Metadata = new MetadataStore(redis, Keys, calendar, Format.NetworkDigest, Incidents, Time);
        Clocks = new SensorClockStore(redis, Keys);
        Cells = new CellStore(redis, Keys, network, calendar, Time);
        Pmfs = new PmfStore(redis, Keys, Cells, network, calendar);
        Prior = new PriorStore(redis, Keys, network);
        Drives = new DriveStore(redis, Keys, network, calendar);
        Scores = new ScoreStore(redis, Keys);
        Archive = new ArchiveStore(this);
        History = new HistoryStore(this);
        Models = new ModelStore(this, options);
        Destinations = new DestinationStore(redis, Keys, network, options);
        Guidance = new GuidanceStore(redis, Keys);
        Trips = new TripStore(redis, Keys);
        Probes = new ProbeCheckpointStore(redis, Keys);
        Counts = new CountStore(redis, Keys);
        Partitions = new PartitionStore(redis, Keys);
    }

    public RedisConnection Redis { get; }

    public RoadNetwork Network { get; }

    public TrafficCalendar Calendar { get; }

    public TimeProvider Time { get; }

    public Keys Keys { get; }

    public StoreFormat Format { get; }

    public MetadataStore Metadata { get; }

    public SensorClockStore Clocks { get; }

    public CellStore Cells { get; }

    public ArchiveStore Archive { get; }

    public HistoryStore History { get; }

    public PmfStore Pmfs { get; }

    public PriorStore Prior { get; }

    public DriveStore Drives { get; }

    public ScoreStore Scores { get; }

    public ModelStore Models { get; }

    public IncidentStore Incidents { get; }

    public AlertStore Alerts { get; }

    public FeedStatusStore Feeds { get; }

    public DestinationStore Destinations { get; }

    public GuidanceStore Guidance { get; }

    public TripStore Trips { get; }

    public ProbeCheckpointStore Probes { get; }

    public CountStore Counts { get; }

    public PartitionStore Partitions { get; }
}
