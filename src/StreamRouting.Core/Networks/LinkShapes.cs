using System.Collections.Immutable;

namespace StreamRouting.Core.Networks;

internal static class LinkShapes
{
    /// <summary>The line that a link follows: its geometry, or else its ends. Empty where it has no place.</summary>
    public static ImmutableArray<GeoPoint> ShapeOf(this RoadNetwork network, LinkId link) =>
        network[link].ShapeBetween(network[network[link].From], network[network[link].To]);

    public static ImmutableArray<GeoPoint> ShapeBetween(this Link link, Node from, Node to) =>
        link.Geometry.Length >= 2 ? link.Geometry : (from.Position, to.Position) is ({ } start, { } end) ? [start, end] : [];

    public static double Metres(this IReadOnlyList<GeoPoint> line) =>
        line.Zip(line.Skip(1), (from, to) => from.MetresTo(to)).Sum();

    /// <summary>Every way of passing through a node, banned or not.</summary>
    public static IEnumerable<Turn> TurnsAt(this RoadNetwork network, NodeId node)
    {
        var exits = network.Outgoing(node).ToArray();
        return network.Incoming(node).ToArray().SelectMany(from => exits.Select(to => new Turn(from, to)));
    }
}
