using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Networks;

/// <summary>What may be wrong with a network that loads.</summary>
internal sealed class NetworkCheck(RoadNetwork network)
{
    /// <summary>Sets of nodes that all reach each other, largest first. A sound network has one.</summary>
    public IReadOnlyList<IReadOnlyList<NodeId>> Parts { get; } =
        StrongComponents.Of(network.Graph).ConvertAll(part => Array.ConvertAll(part, node => new NodeId(node)));

    /// <summary>Nodes that can be entered and not left.</summary>
    public IEnumerable<NodeId> DeadEnds =>
        network.NodeIds.Where(node => network.Outgoing(node).IsEmpty && !network.Incoming(node).IsEmpty);

    /// <summary>Nodes that can be left and not entered.</summary>
    public IEnumerable<NodeId> NoWayIn =>
        network.NodeIds.Where(node => network.Incoming(node).IsEmpty && !network.Outgoing(node).IsEmpty);

    /// <summary>Links much shorter than the crow flies, or several times as long as they are drawn.</summary>
    public IEnumerable<LinkId> BadLengths =>
        network.LinkIds.Where(link =>
            network.ShapeOf(link) is [var start, .., var end] shape
            && (
                network[link].LengthMetres < (0.8 * start.MetresTo(end)) - 20
                || network[link].LengthMetres > (3 * shape.Metres()) + 100
            )
        );

    /// <summary>The share of the length of all links that some sensor stands for.</summary>
    public double ObservedShare =>
        Metres(network.Sensors.SelectMany(sensor => sensor.Links).Distinct()) / Metres(network.LinkIds);

    private double Metres(IEnumerable<LinkId> links) => links.Sum(link => network[link].LengthMetres);
}
