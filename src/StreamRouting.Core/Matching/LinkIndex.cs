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
/// Finds the links near a place, from the straight pieces of their shapes. It is safe to share between threads.
/// </summary>
internal sealed class LinkIndex
{
    /// <summary>A piece longer than this is a slip in the coordinates.</summary>
    private const double MaxPieceMetres = 200_000;

    private readonly SpatialIndex index;
    private readonly List<Piece> pieces = [];

    public LinkIndex(RoadNetwork network)
        : this(network.LinkIds.Select(network.ShapeOf)) { }

    /// <param name="shapes">One for each link, in the order of their ids.</param>
    public LinkIndex(IEnumerable<ImmutableArray<GeoPoint>> shapes)
    {
        foreach (var (link, shape) in shapes.Index())
        {
            var total = shape.Metres();
            var before = 0.0;
            foreach (var (from, to) in shape.Zip(shape.Skip(1)).Where(ends => ends.First != ends.Second))
            {
                var metres = from.MetresTo(to);
                if (metres <= MaxPieceMetres)
                {
                    pieces.Add(new Piece(new LinkId(link), from, to, before / total, metres / total));
                }

                before += metres;
            }
        }

        index = new SpatialIndex(pieces.Select((piece, number) => (number, piece.From, piece.To)));
    }

    public bool IsEmpty => pieces.Count == 0;

    /// <summary>
    /// Each link that passes within <paramref name="metres"/>, nearest first. One that comes by twice, as round a
    /// hairpin, is there twice.
    /// </summary>
    public List<LinkPoint> Near(GeoPoint place, double metres)
    {
        var plane = new LocalPlane(place);
        var near = new List<LinkPoint>();
        var lastNumber = int.MinValue;
        var last = default(LinkPoint);
        var lastIsKept = false;
        foreach (var number in index.Around(place, metres))
        {
            var point = pieces[number].Nearest(plane);
            if (!(point.Metres <= metres))
            {
                continue;
            }

            // Of a run of neighbouring pieces, only the one at which the link comes closest counts.
            var follows = number == lastNumber + 1 && point.Link == last.Link;
            var isKept = !follows || point.Metres < last.Metres;
            if (follows && isKept && lastIsKept)
            {
                near[^1] = point;
            }
            else if (isKept)
            {
                near.Add(point);
            }

            lastNumber = number;
            last = point;
            lastIsKept = isKept;
        }

        return [.. near.OrderBy(point => point.Metres)];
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
                Link,
                place,
                Math.Min(1, StartsAt + (along * Share)),
                Math.Sqrt((east * east) + (north * north)),
                Bearing
            );
        }
    }
}
