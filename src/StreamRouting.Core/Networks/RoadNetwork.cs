using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Runtime.InteropServices;
using NodaTime;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Networks;

/// <summary>
/// The fixed roads and detectors. Whoever builds one has checked that ids are unique and lengths positive.
/// </summary>
internal sealed class RoadNetwork
{
    private readonly Dictionary<string, int> nodeById;
    private readonly Dictionary<string, int> linkById;
    private readonly Dictionary<string, Sensor> sensorById;
    private RoadGraph? roads;
    private RoadGraph? roadsWithUTurns;
    private readonly Lazy<TurnCosts> turnCosts;
    private bool? pricesEveryRoute;

    public RoadNetwork(
        IEnumerable<Node> nodes,
        IEnumerable<Link> links,
        IEnumerable<Sensor> sensors,
        DateTimeZone timeZone
    )
    {
        Nodes = [.. nodes];
        Links = [.. links];
        Sensors = [.. sensors];
        TimeZone = timeZone;
        turnCosts = new(() => new TurnCosts(this));
        FreeFlowSeconds = [.. Links.Select(link => (float)link.FreeFlowSeconds)];
        nodeById = IndexById(Nodes, node => node.Id);
        linkById = IndexById(Links, link => link.Id);
        sensorById = Sensors.ToDictionary(sensor => sensor.Id, StringComparer.Ordinal);
        Graph = new Digraph(Nodes.Length, [.. Links.Select(link => new Arc(link.From.Index, link.To.Index))]);
    }

    public ImmutableArray<Node> Nodes { get; }

    public ImmutableArray<Link> Links { get; }

    public ImmutableArray<Sensor> Sensors { get; }

    public DateTimeZone TimeZone { get; }

    /// <summary>
    /// A vertex for each node and an arc for each link, under the same numbers. It knows no banned turns.
    /// </summary>
    public Digraph Graph { get; }

    /// <summary>
    /// The graph on which routes are sought. Where only turning back has a cost and no turn is banned, it leaves that
    /// cost out: a route between nodes never retraces a road then, and the graph is a quarter of the size.
    /// </summary>
    public RoadGraph Roads => roads ??= PricesEveryRoute ? RoadsWithUTurns : new RoadGraph(this, _ => 0);

    /// <summary>Whether <see cref="Roads"/> has every turn's cost.</summary>
    public bool PricesEveryRoute =>
        pricesEveryRoute ??=
            TurnPricing != TurnPricing.UTurns
            || TurnPenalties.Count > 0
            || BannedTurns.Any(turn => !this[this[turn.From].To].IsZone)
            || Nodes.Any(node => node.Control is TrafficControl.Signal or TrafficControl.AllWayStop);

    /// <summary>The graph with every turn's cost, for a driver who faces the wrong way.</summary>
    public RoadGraph RoadsWithUTurns => roadsWithUTurns ??= new RoadGraph(this, SecondsOf);

    public TurnPricing TurnPricing { get; init; }

    public bool DrivesOnLeft { get; init; }

    /// <summary>By link, in one array for searches to read.</summary>
    public float[] FreeFlowSeconds { get; }

    public string? Name { get; init; }

    /// <summary>
    /// The unit of the network's own files, which a file of readings that names none is taken to use.
    /// </summary>
    public SpeedUnit SpeedUnit { get; init; }

    public CostWeights CostWeights { get; init; }

    /// <summary>As the source lists them. Whoever seeks or checks a route asks <see cref="Roads"/>.</summary>
    public FrozenSet<Turn> BannedTurns { get; init; } = [];

    /// <summary>
    /// Seconds that the source lists for a turn. They stand in place of what <see cref="TurnPricing"/> would give.
    /// </summary>
    public FrozenDictionary<Turn, double> TurnPenalties { get; init; } = FrozenDictionary<Turn, double>.Empty;

    public IEnumerable<NodeId> NodeIds => Enumerable.Range(0, Nodes.Length).Select(index => new NodeId(index));

    public IEnumerable<LinkId> LinkIds => Enumerable.Range(0, Links.Length).Select(index => new LinkId(index));

    public Node this[NodeId node] => Nodes[node.Index];

    public Link this[LinkId link] => Links[link.Index];

    public ReadOnlySpan<LinkId> Outgoing(NodeId node) => MemoryMarshal.Cast<int, LinkId>(Graph.ArcsFrom(node.Index));

    public ReadOnlySpan<LinkId> Incoming(NodeId node) => MemoryMarshal.Cast<int, LinkId>(Graph.ArcsInto(node.Index));

    /// <summary>
    /// What a turn takes, beyond the times of its links. Infinite where no driver could make it, listed bans apart.
    /// </summary>
    public double SecondsOf(Turn turn) =>
        TurnPenalties.TryGetValue(turn, out var listed) ? listed
        : TurnPricing == TurnPricing.Free ? 0
        : turnCosts.Value.SecondsOf(turn);

    /// <summary>Whether a route on <see cref="Roads"/> makes a turn whose cost that graph leaves out.</summary>
    public bool NeedsUTurnCosts(LinkId? before, ReadOnlySpan<LinkSpan> route)
    {
        // From node to node the answer is that of the published guidance, which may change carriageway wherever two
        // share a node.
        var isBetweenNodes = before is null && route is [{ Share: 1 }, ..] and [.., { Share: 1 }];
        foreach (var span in PricesEveryRoute ? [] : route)
        {
            if (
                before is { } entry
                && (!isBetweenNodes || this[span.Link].To == this[entry].From)
                && HasCost(new Turn(entry, span.Link))
            )
            {
                return true;
            }

            before = span.Link;
        }

        return false;
    }

    public RoadNetwork WithSensors(IEnumerable<Sensor> sensors) =>
        new(Nodes, Links, sensors, TimeZone)
        {
            Name = Name,
            SpeedUnit = SpeedUnit,
            CostWeights = CostWeights,
            BannedTurns = BannedTurns,
            TurnPenalties = TurnPenalties,
            TurnPricing = TurnPricing,
            DrivesOnLeft = DrivesOnLeft,
        };

    public NodeId? FindNode(string id) => nodeById.TryGetValue(id, out var index) ? new NodeId(index) : null;

    public LinkId? FindLink(string id) => linkById.TryGetValue(id, out var index) ? new LinkId(index) : null;

    public Sensor? FindSensor(string id) => sensorById.GetValueOrDefault(id);

    // A small network is asked about so often that its larger graph is worth having, to look turns up in.
    private bool HasCost(Turn turn) =>
        (Links.Length > 10_000 ? SecondsOf(turn) : RoadsWithUTurns.SpanOf(turn.From, turn.To).TurnSeconds) > 0;

    private static Dictionary<string, int> IndexById<T>(ImmutableArray<T> items, Func<T, string> idOf)
    {
        var index = new Dictionary<string, int>(items.Length, StringComparer.Ordinal);
        for (var at = 0; at < items.Length; at++)
        {
            index.Add(idOf(items[at]), at);
        }

        return index;
    }
}
