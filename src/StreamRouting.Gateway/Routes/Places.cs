using System.Globalization;
using System.Runtime.CompilerServices;
using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Gateway.Routes;

/// <summary>Finds the node that a name or a pair of coordinates means.</summary>
internal static class Places
{
    public const double MaxSnapMetres = 10_000;

    private static readonly ConditionalWeakTable<RoadNetwork, (double Latitude, NodeId Node)[]> SouthToNorth = [];

    /// <summary>By id, by <c>lon,lat</c>, or by name.</summary>
    public static NodeId NodeAt(this RoadNetwork network, string text) =>
        network.FindNode(text) ?? (PointOf(text) is { } point ? network.NodeNear(point) : network.NodeNamed(text));

    public static GeoPoint? PointOf(string text) =>
        text.Split(',') is [var x, var y]
        && double.TryParse(x, CultureInfo.InvariantCulture, out var longitude)
        && double.TryParse(y, CultureInfo.InvariantCulture, out var latitude)
            ? Math.Abs(longitude) <= 180 && Math.Abs(latitude) <= 90
                ? new GeoPoint(longitude, latitude)
                : throw new BadInputException($"{UserText.Quote(text)} is not on Earth; coordinates are longitude, then latitude.")
            : null;

    public static NodeId NodeNear(this RoadNetwork network, GeoPoint point)
    {
        var nodes = SouthToNorth.GetValue(network, Sort);
        var middle = ~nodes.AsSpan().BinarySearch(new Parallel(point.Latitude));
        var (nearest, metres) = ((NodeId?)null, MaxSnapMetres);
        foreach (var step in new[] { -1, 1 })
        {
            // Outwards from the point's latitude, until latitude alone is further than the best so far.
            for (var at = step < 0 ? middle - 1 : middle; at >= 0 && at < nodes.Length; at += step)
            {
                if (double.DegreesToRadians(Math.Abs(nodes[at].Latitude - point.Latitude)) * GeoPoint.EarthRadiusMetres > metres)
                {
                    break;
                }

                if (network[nodes[at].Node].Position?.MetresTo(point) is { } distance && distance < metres)
                {
                    (nearest, metres) = (nodes[at].Node, distance);
                }
            }
        }

        return nearest ?? throw new BadInputException(
            FormattableString.Invariant(
                $"No node is within {MaxSnapMetres / 1000} km of longitude {point.Longitude}, latitude {point.Latitude}."));
    }

    private static (double, NodeId)[] Sort(RoadNetwork network) =>
    [
        .. network.NodeIds.Where(
            node => network[node].Position is not null && network.Outgoing(node).Length + network.Incoming(node).Length > 0)
            .Select(node => (network[node].Position!.Value.Latitude, node)).OrderBy(each => each.Latitude),
    ];

    // Never equal to a node, so that the search gives the place where it would go.
    private readonly struct Parallel(double latitude) : IComparable<(double Latitude, NodeId Node)>
    {
        public int CompareTo((double Latitude, NodeId Node) other) => latitude <= other.Latitude ? -1 : 1;
    }
}
