using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Runtime.InteropServices;
using NodaTime;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Networks;

/// <summary>The fixed roads and detectors. Whoever builds one has checked that ids are unique and lengths positive.</summary>
internal sealed class RoadNetwork
{
    private readonly Dictionary<string, int> nodeById;
    private readonly Dictionary<string, int> linkById;
    private readonly Dictionary<string, Sensor> sensorById;
    private RoadGraph? roads;
    private RoadGraph? roadsWithUTurns;

    public RoadNetwork(IEnumerable<Node> nodes, IEnumerable<Link> links, IEnumerable<Sensor> sensors, DateTimeZone timeZone)
    {
        Nodes = [.. nodes];
        Links = [.. links];
        Sensors = [.. sensors];
        TimeZone = timeZone;
        FreeFlowSeconds = [.. Links.Select(link => (float)link.FreeFlowSeconds)];
        nodeById = Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index, StringComparer.Ordinal);
        linkById = Links.Index().ToDictionary(link => link.Item.Id, link => link.Index, StringComparer.Ordinal);
        sensorById = Sensors.ToDictionary(sensor => sensor.Id, StringComparer.Ordinal);
        Graph = new Digraph(Nodes.Length, [.. Links.Select(link => new Arc(link.From.Index, link.To.Index))]);
    }

    public ImmutableArray<Node> Nodes { get; }

    public ImmutableArray<Link> Links { get; }

    public ImmutableArray<Sensor> Sensors { get; }

    public DateTimeZone TimeZone { get; }

    /// <summary>A vertex for each node and an arc for each link, under the same numbers. It knows no banned turns.</summary>
    public Digraph Graph { get; }

    /// <summary>
    /// The graph on which routes are sought. Where only turning back has a cost and no turn is banned, it leaves that cost out: a
    /// route between nodes never turns back then, and the graph is a quarter of the size.
    /// </summary>
    public RoadGraph Roads => roads ??= TurnPricing == TurnPricing.UTurns && BannedTurns.All(turn => this[this[turn.From].To].IsZone)
        ? new RoadGraph(this, _ => 0)
        : RoadsWithUTurns;

    /// <summary>The graph with every turn's cost, for a driver who faces the wrong way.</summary>
    public RoadGraph RoadsWithUTurns => roadsWithUTurns ??= new RoadGraph(this, this.SecondsOf);

    public TurnPricing TurnPricing { get; init; }

    public bool DrivesOnLeft { get; init; }

    /// <summary>By link, in one array for searches to read.</summary>
    public float[] FreeFlowSeconds { get; }

    public string? Name { get; init; }

    /// <summary>The unit of the network's own files, which a file of readings that names none is taken to use.</summary>
    public SpeedUnit SpeedUnit { get; init; }

    public CostWeights CostWeights { get; init; }

    /// <summary>As the source lists them. Whoever seeks or checks a route asks <see cref="Roads"/>.</summary>
    public FrozenSet<Turn> BannedTurns { get; init; } = [];

    public IEnumerable<NodeId> NodeIds => Enumerable.Range(0, Nodes.Length).Select(index => new NodeId(index));

    public IEnumerable<LinkId> LinkIds => Enumerable.Range(0, Links.Length).Select(index => new LinkId(index));

    public Node this[NodeId node] => Nodes[node.Index];

    public Link this[LinkId link] => Links[link.Index];

    public ReadOnlySpan<LinkId> Outgoing(NodeId node) => MemoryMarshal.Cast<int, LinkId>(Graph.ArcsFrom(node.Index));

    public ReadOnlySpan<LinkId> Incoming(NodeId node) => MemoryMarshal.Cast<int, LinkId>(Graph.ArcsInto(node.Index));

    /// <summary>Whether a route on <see cref="Roads"/> makes a turn whose cost that graph leaves out.</summary>
    public bool NeedsUTurnCosts(LinkId? before, IEnumerable<LinkSpan> route)
    {
        foreach (var span in Roads == roadsWithUTurns ? [] : route)
        {
            if (before is { } entry && this.SecondsOf(new Turn(entry, span.Link)) > 0)
            {
                return true;
            }

            before = span.Link;
        }

        return false;
    }

    public NodeId? FindNode(string id) => nodeById.TryGetValue(id, out var index) ? new NodeId(index) : null;

    public LinkId? FindLink(string id) => linkById.TryGetValue(id, out var index) ? new LinkId(index) : null;

    public Sensor? FindSensor(string id) => sensorById.GetValueOrDefault(id);
}
