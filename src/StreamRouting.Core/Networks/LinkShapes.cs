using System.Collections.Immutable;

namespace StreamRouting.Core.Networks;

internal static class LinkShapes
{
    /// <summary>The line that a link follows: its geometry, or else its ends. Empty where it has no place.</summary>
    public static ImmutableArray<GeoPoint> ShapeOf(this RoadNetwork network, LinkId link) =>
        network[link].ShapeBetween(network[network[link].From], network[network[link].To]);

    public static ImmutableArray<GeoPoint> ShapeOf(this RoadNetwork network, LinkSpan span) =>
        network.ShapeOf(span.Link) is var shape && (span.Share == 1 || shape.IsEmpty)
            ? shape
            : shape.Part(span.From * shape.Metres(), span.To * shape.Metres());

    public static ImmutableArray<GeoPoint> ShapeBetween(this Link link, Node from, Node to) =>
        link.Geometry.Length >= 2 ? link.Geometry
        : (from.Position, to.Position) is ({ } start, { } end) ? [start, end]
        : [];

    public static double Metres(this IReadOnlyList<GeoPoint> line) =>
        line.Zip(line.Skip(1), (from, to) => from.MetresTo(to)).Sum();

    /// <summary>The place that lies so far along a line, or its nearer end.</summary>
    public static GeoPoint At(this IReadOnlyList<GeoPoint> line, double metres)
    {
        foreach (var (from, to) in line.Zip(line.Skip(1)))
        {
            var length = from.MetresTo(to);
            if (metres < length)
            {
                return metres <= 0 ? from : from.Towards(to, metres / length);
            }

            metres -= length;
        }

        return line[^1];
    }

    /// <summary>The part of a line between two distances along it.</summary>
    public static ImmutableArray<GeoPoint> Part(this IReadOnlyList<GeoPoint> line, double fromMetres, double toMetres)
    {
        var metres = 0.0;
        var inner = line.Zip(line.Skip(1))
            .Where(piece => (metres += piece.First.MetresTo(piece.Second)) > fromMetres && metres < toMetres);
        return [line.At(fromMetres), .. inner.Select(piece => piece.Second), line.At(toMetres)];
    }

    /// <summary>Every way of passing through a node, banned or not.</summary>
    public static IEnumerable<Turn> TurnsAt(this RoadNetwork network, NodeId node)
    {
        var exits = network.Outgoing(node).ToArray();
        return network.Incoming(node).ToArray().SelectMany(from => exits.Select(to => new Turn(from, to)));
    }
}
