using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>Finds the links that a drawn line, such as a work zone, runs along.</summary>
internal sealed class LineMatcher(RoadNetwork network)
{
    /// <summary>How far a line may lie from its road. Networks made from stations are drawn roughly.</summary>
    public const double ToleranceMetres = 100;

    private const double StepMetres = 20;
    private const double MaxAngle = 45;
    private const int MaxSteps = 20_000;

    /// <summary>Points further apart than this are only the ends of a stretch, which need not be straight.</summary>
    private const double SparseMetres = 300;

    private readonly RoadSearch search = new(network);

    /// <summary>The links that a place may lie on, nearest first.</summary>
    public delegate List<LinkPoint> Candidates(GeoPoint place);

    public LinkIndex Index { get; } = new(network);

    /// <param name="points">In the direction of travel, unless <paramref name="signed"/> says the opposite.</param>
    /// <param name="signed">The direction on the road's signs, where known.</param>
    /// <param name="near">By default, all within <see cref="ToleranceMetres"/>.</param>
    public IReadOnlyList<LinkId> LinksAlong(IReadOnlyList<GeoPoint> points, double? signed, Candidates? near = null)
    {
        near ??= place => Index.Near(place, ToleranceMetres);
        if (points.Metres() < 1)
        {
            return [.. Facing(near(points[0]), signed, 80).Take(1).Select(point => point.Link)];
        }

        // Some publishers draw both directions with one line. A road can run against its signs, but seldom squarely.
        List<GeoPoint> line =
            signed is { } way && Bearings.Between(way, points[0].BearingTo(points[^1])) > 135
                ? [.. points.Reverse()]
                : [.. points];
        return
            line is [var start, var end] && start.MetresTo(end) > SparseMetres && Joining(start, end, near) is { } route
            ? route
            : Covered(line, near);
    }

    private static IEnumerable<LinkPoint> Facing(List<LinkPoint> points, double? bearing, double maxAngle) =>
        points.Where(point => bearing is null || Bearings.Between(point.Bearing, bearing.Value) <= maxAngle);

    private List<LinkId>? Joining(GeoPoint start, GeoPoint end, Candidates near)
    {
        // A stretch that begins at a junction is not on the link that ends there.
        var bearing = start.BearingTo(end);
        List<LinkPoint> Covering(GeoPoint place, Func<LinkPoint, double> share) =>
            [
                .. Facing(near(place), bearing, 90)
                    .Where(point => share(point) * network[point.Link].LengthMetres > StepMetres)
                    .Take(3),
            ];

        var lasts = Covering(end, point => point.Along);
        foreach (var first in Covering(start, point => 1 - point.Along))
        {
            search.From(first.Link, 2 * start.MetresTo(end));
            foreach (
                var last in lasts.Where(last =>
                    last.Link == first.Link || double.IsFinite(search.GapTo(last.Link).Metres)
                )
            )
            {
                return last.Link == first.Link
                    ? [first.Link]
                    : [first.Link, .. search.LinksOf(search.GapTo(last.Link)), last.Link];
            }
        }

        return null;
    }

    // Each short step of the line votes for the nearest link that runs its way, and a link needs more than a touch.
    private List<LinkId> Covered(List<GeoPoint> line, Candidates near)
    {
        var total = line.Metres();
        var step = Math.Max(StepMetres, total / MaxSteps);
        var votes = line.Zip(line.Skip(1))
            .Where(piece => piece.First != piece.Second)
            .SelectMany(piece =>
            {
                var metres = piece.First.MetresTo(piece.Second);
                var bearing = piece.First.BearingTo(piece.Second);
                var count = (int)Math.Ceiling(metres / step);
                return Enumerable
                    .Range(0, count)
                    .SelectMany(at =>
                        Facing(near(piece.First.Towards(piece.Second, (at + 0.5) / count)), bearing, MaxAngle)
                            .Where(point => point.Along is > 0 and < 1)
                            .Take(1)
                    )
                    .Select(point => (point.Link, Metres: metres / count));
            });
        return
        [
            .. votes
                .GroupBy(vote => vote.Link, vote => vote.Metres)
                .Where(link =>
                    link.Sum() >= Math.Min(3 * StepMetres, Math.Min(total, network[link.Key].LengthMetres) / 2)
                )
                .Select(link => link.Key),
        ];
    }
}
