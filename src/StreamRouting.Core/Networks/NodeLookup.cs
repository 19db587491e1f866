using System.Globalization;
using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Networks;

/// <summary>A place is too far from any road.</summary>
internal sealed class OffNetworkException(string message) : BadInputException(message);

/// <summary>Finds the node that a name or a pair of coordinates means.</summary>
internal static class NodeLookup
{
    public const double MaxSnapMetres = 10_000;

    private static readonly ConditionalWeakTable<RoadNetwork, SpatialIndex> Indexes = [];

    /// <summary>By id, by <c>lon,lat</c>, or by name.</summary>
    public static NodeId NodeAt(this RoadNetwork network, string text) =>
        network.FindNode(text) ?? (PointOf(text) is { } point ? network.NodeNear(point) : network.NodeNamed(text));

    public static GeoPoint? PointOf(string text) =>
        text.Split(',') is [var x, var y]
        && double.TryParse(x, CultureInfo.InvariantCulture, out var longitude)
        && double.TryParse(y, CultureInfo.InvariantCulture, out var latitude)
            ? new GeoPoint(longitude, latitude) is { IsOnEarth: true } point
                ? point
                : throw new BadInputException($"{UserText.Quote(text)} is not on Earth; coordinates are longitude, then latitude.")
            : null;

    public static NodeId NodeNear(this RoadNetwork network, GeoPoint point)
    {
        double MetresTo(int node) => network.Nodes[node].Position!.Value.MetresTo(point);
        for (var reach = MaxSnapMetres / 64; reach <= MaxSnapMetres; reach *= 4)
        {
            var near = Indexes.GetValue(network, Index).Around(point, reach).FindAll(node => MetresTo(node) < reach);
            if (near.Count > 0)
            {
                return new NodeId(near.MinBy(MetresTo));
            }
        }

        throw new OffNetworkException(
            FormattableString.Invariant($"No node is within {MaxSnapMetres / 1000} km of longitude {point.Longitude}, latitude {point.Latitude}."));
    }

    private static SpatialIndex Index(RoadNetwork network) => new(
        from node in network.NodeIds
        where network[node].Position is not null && network.Outgoing(node).Length + network.Incoming(node).Length > 0
        let place = network[node].Position!.Value
        select (node.Index, place, place));
}
