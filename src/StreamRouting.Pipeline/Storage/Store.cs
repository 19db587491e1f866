using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Everything that one deployment keeps in Redis, seen through one network.</summary>
internal sealed class Store
{
    public Store(RedisConnection redis, RoadNetwork network, TrafficCalendar calendar, PipelineOptions options)
    {
        (Redis, Network, Calendar) = (redis, network, calendar);
        Keys = new Keys(options.Prefix);
        Format = new StoreFormat(redis, Keys, network, calendar);
        Head = new HeadStore(redis, Keys, calendar);
        Cells = new CellStore(redis, Keys, network, calendar);
        Pmfs = new PmfStore(redis, Keys, Cells, network, calendar);
        Prior = new PriorStore(redis, Keys, network);
        Models = new ModelStore(redis, Keys, Cells, Prior, network, calendar, Format.Fingerprint);
        Incidents = new IncidentStore(redis, Keys, network);
        Destinations = new DestinationStore(redis, Keys, network, options);
        Guidance = new GuidanceStore(redis, Keys);
        Counts = new CountStore(redis, Keys);
    }

    public RedisConnection Redis { get; }

    public RoadNetwork Network { get; }

    public TrafficCalendar Calendar { get; }

    public Keys Keys { get; }

    public StoreFormat Format { get; }

    public HeadStore Head { get; }

    public CellStore Cells { get; }

    public PmfStore Pmfs { get; }

    public PriorStore Prior { get; }

    public ModelStore Models { get; }

    public IncidentStore Incidents { get; }

    public DestinationStore Destinations { get; }

    public GuidanceStore Guidance { get; }

    public CountStore Counts { get; }
}
