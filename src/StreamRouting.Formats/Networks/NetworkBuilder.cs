using System.Collections.Frozen;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>Collects the parts of a network as a reader finds them.</summary>
internal sealed class NetworkBuilder(string source, Action<string> note)
{
    /// <summary>The length of a link whose ends coincide, since every link must take some time.</summary>
    public const double ShortestLinkMetres = 1;

    /// <summary>
    /// Planning models bar a link with a time such as 99999 minutes, so only far more than that is refused.
    /// </summary>
    private const double LongestSeconds = 1e9;

    public List<Node> Nodes { get; } = [];

    public List<Link> Links { get; } = [];

    public List<Sensor> Sensors { get; } = [];

    public HashSet<Turn> BannedTurns { get; } = [];

    public Dictionary<Turn, double> TurnPenalties { get; } = [];

    public CostWeights CostWeights { get; set; }

    /// <summary>Null leaves it to what the links show of their source.</summary>
    public TurnPricing? TurnPricing { get; set; }

    /// <summary>Null leaves it to the roundabouts and the country.</summary>
    public bool? DrivesOnLeft { get; set; }

    public Link this[LinkId link] => Links[link.Index];

    public NodeId Add(Node node)
    {
        Nodes.Add(node);
        return new NodeId(Nodes.Count - 1);
    }

    public LinkId Add(Link link)
    {
        Links.Add(link);
        return new LinkId(Links.Count - 1);
    }

    /// <summary>Every way of passing through the chosen nodes.</summary>
    public IEnumerable<Turn> TurnsAt(Func<NodeId, bool> chosen)
    {
        var ids = Enumerable.Range(0, Links.Count).Select(index => new LinkId(index));
        var exits = ids.Where(link => chosen(this[link].From)).ToLookup(link => this[link].From);
        return ids.SelectMany(entry => exits[this[entry].To].Select(exit => new Turn(entry, exit)));
    }

    /// <summary>
    /// The network, unless its numbers, each believable alone, have added up to something that is not.
    /// </summary>
    public RoadNetwork Build(string? name, SpeedUnit unit, DateTimeZone? zone)
    {
        if (Links.Count == 0)
        {
            throw new BadInputException($"{source} has no road that a car may use.");
        }

        if (Links.Find(link => link.FreeFlowSeconds is not (> 0 and <= LongestSeconds)) is { } endless)
        {
            throw new BadInputException(
                $"{source}: the length and speed of link {UserText.Quote(endless.Id)} give it no usable time."
            );
        }

        if (Nodes.Find(node => node.Position is { IsOnEarth: false }) is { } lost)
        {
            throw new BadInputException(
                $"{source}: node {UserText.Quote(lost.Id)} would lie beyond a pole or the 180th meridian."
            );
        }

        // A zone's connectors are no roads, so trips only start and end there.
        BannedTurns.UnionWith(Nodes.Exists(node => node.IsZone) ? TurnsAt(node => Nodes[node.Index].IsZone) : []);
        zone ??= GuessZone();
        return new RoadNetwork(Nodes, Links, Sensors, zone)
        {
            TurnPricing = TurnPricing ?? UsualPricing(),
            TurnPenalties = TurnPenalties.ToFrozenDictionary(),
            DrivesOnLeft = DrivesOnLeft ?? DrivingSide.IsLeft(Links, zone, Middle),
            Name = name,
            SpeedUnit = unit,
            CostWeights = CostWeights,
            BannedTurns = BannedTurns.ToFrozenSet(),
        };
    }

    private GeoPoint? Middle => Nodes[Links[Links.Count / 2].From.Index].Position;

    // A planning model's link times include its turns, and only a map's shapes are good enough to give angles.
    private TurnPricing UsualPricing() =>
        Links.TrueForAll(link => link.VolumeDelay is not null) ? Core.Networks.TurnPricing.Free
        : Links.Exists(link => !link.OsmNodes.IsEmpty) ? Core.Networks.TurnPricing.All
        : Core.Networks.TurnPricing.UTurns;

    private DateTimeZone GuessZone()
    {
        var place = Middle;
        var zone = place is null ? DateTimeZone.Utc : TimeZones.Nearest(place.Value);
        note(
            $"{source} names no time zone, so {zone.Id} is assumed. Set time_zone in config.csv, or import "
                + "with --time-zone."
        );
        return zone;
    }
}
