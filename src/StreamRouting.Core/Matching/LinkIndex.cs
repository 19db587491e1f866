using System.Collections.Immutable;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>The point of a link that is nearest to some place.</summary>
/// <param name="Link">The link.</param>
/// <param name="Place">The point itself.</param>
/// <param name="Along">How far along it the point is, from 0 to 1.</param>
/// <param name="Metres">How far the place is from it.</param>
/// <param name="Bearing">Which way the link runs there, in degrees clockwise from north.</param>
internal readonly record struct LinkPoint(LinkId Link, GeoPoint Place, double Along, double Metres, double Bearing);

/// <summary>
/// Finds the links near a place, from a grid of the straight pieces of their shapes. It is safe to share between threads.
/// </summary>
internal sealed class LinkIndex
{
    /// <summary>About 220 m from south to north.</summary>
    private const double CellDegrees = 0.002;

    /// <summary>A piece longer than this, about 200 km, is a slip in the coordinates, and would fill the grid.</summary>
    private const int MaxCellsAlongPiece = 1000;

    private readonly Dictionary<(int X, int Y), List<int>> cells = [];
    private readonly List<Piece> pieces = [];

    public LinkIndex(RoadNetwork network)
        : this(network.LinkIds.Select(network.ShapeOf))
    {
    }

    /// <param name="shapes">One for each link, in the order of their ids.</param>
    public LinkIndex(IEnumerable<ImmutableArray<GeoPoint>> shapes)
    {
        foreach (var (link, shape) in shapes.Index())
        {
            var (total, before) = (shape.Metres(), 0.0);
            foreach (var (from, to) in shape.Zip(shape.Skip(1)).Where(ends => ends.First != ends.Second))
            {
                var metres = from.MetresTo(to);
                Add(new Piece(new LinkId(link), from, to, before / total, metres / total));
                before += metres;
            }
        }
    }

    public bool IsEmpty => pieces.Count == 0;

    /// <summary>
    /// Each link that passes within <paramref name="metres"/>, nearest first. One that comes by twice, as round a hairpin, is
    /// there twice.
    /// </summary>
    public List<LinkPoint> Near(GeoPoint place, double metres)
    {
        var plane = new LocalPlane(place);
        var (west, south) = CellOf(plane.ToPlace(-metres, -metres));
        var (east, north) = CellOf(plane.ToPlace(metres, metres));
        var found = new List<int>();
        for (var x = west; x <= east; x++)
        {
            for (var y = south; y <= north; y++)
            {
                found.AddRange(cells.GetValueOrDefault((x, y)) ?? []);
            }
        }

        var near = found.Distinct().Order().Select(piece => (Piece: piece, Point: pieces[piece].Nearest(plane)))
            .Where(each => each.Point.Metres <= metres).ToList();

        // Of a run of neighbouring pieces, only the one at which the link comes closest counts.
        bool Follows(int later) => later > 0 && later < near.Count
            && near[later].Piece == near[later - 1].Piece + 1 && near[later].Point.Link == near[later - 1].Point.Link;
        return [.. near
            .Where((each, at) => !(Follows(at) && near[at - 1].Point.Metres <= each.Point.Metres)
                && !(Follows(at + 1) && near[at + 1].Point.Metres < each.Point.Metres))
            .Select(each => each.Point)
            .OrderBy(point => point.Metres)];
    }

    private static (int X, int Y) CellOf(GeoPoint place) =>
        ((int)Math.Floor(place.Longitude / CellDegrees), (int)Math.Floor(place.Latitude / CellDegrees));

    // A long diagonal piece is entered a cell's length at a time, and not in all of its bounding box.
    private void Add(Piece piece)
    {
        var extent = Math.Max(
            Math.Abs(piece.To.Longitude - piece.From.Longitude), Math.Abs(piece.To.Latitude - piece.From.Latitude));
        var steps = (int)Math.Ceiling(extent / CellDegrees);
        pieces.Add(piece);
        for (var step = 0; step < steps && steps <= MaxCellsAlongPiece; step++)
        {
            var (a, b) = (CellOf(piece.From.Towards(piece.To, (double)step / steps)),
                CellOf(piece.From.Towards(piece.To, (step + 1.0) / steps)));
            foreach (var cell in (ReadOnlySpan<(int, int)>)[a, b, (a.X, b.Y), (b.X, a.Y)])
            {
                var members = cells.TryGetValue(cell, out var known) ? known : cells[cell] = [];
                if (members is not [.., var last] || last != pieces.Count - 1)
                {
                    members.Add(pieces.Count - 1);
                }
            }
        }
    }

    private readonly record struct Piece(LinkId Link, GeoPoint From, GeoPoint To, double StartsAt, double Share)
    {
        private double Bearing { get; } = From.BearingTo(To);

        public LinkPoint Nearest(LocalPlane plane)
        {
            var along = plane.NearestShare(From, To);
            var place = From.Towards(To, along);
            var (east, north) = plane.ToMetres(place);
            return new LinkPoint(
                Link, place, Math.Min(1, StartsAt + (along * Share)), Math.Sqrt((east * east) + (north * north)), Bearing);
        }
    }
}
