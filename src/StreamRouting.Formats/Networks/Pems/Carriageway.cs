using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>A node, and how far along a freeway it is.</summary>
internal readonly record struct Cut(double Metres, NodeId Node);

/// <summary>
/// Makes the links of one direction of a freeway. Each is named after its station and not numbered along the road, so
/// that its id, and the history stored under that, stay with it when other stations come and go.
/// </summary>
internal sealed class Carriageway(FreewayBuilder builder, Freeway freeway, bool forward)
{
    public const double ShortestLinkMetres = 30;

    /// <summary>A station says nothing of the road further off than this.</summary>
    private const double ReachMetres = 5000;

    private const double LongestUnobservedMetres = 8000;

    private readonly char direction = freeway.RunsNorth
        ? forward
            ? 'N'
            : 'S'
        : forward
            ? 'E'
            : 'W';

    public void Add(List<Cut> shared, List<LocatedStation> all)
    {
        var stations = all.FindAll(each => each.Station.IsForward == forward);
        var cuts = CutsBetween(shared, stations);
        var pieces = cuts.Zip(cuts.Skip(1), (from, to) =>
                new Piece(from, to, stations.MinBy(each => Math.Abs(each.Metres - ((from.Metres + to.Metres) / 2))))
            )
            .ToList();
        var links = new List<LinkId>();
        foreach (var stretch in pieces.GroupBy(piece => piece.Nearest).Select(group => group.ToList()))
        {
            var station = stretch[0].Nearest;
            var own = station is null ? -1 : stretch.Index().MinBy(each => each.Item.MetresFrom(station)).Index;
            foreach (var (at, piece) in stretch.Index())
            {
                var suffix =
                    at == own ? ""
                    : at < own ? $"b{own - at}"
                    : $"a{at - own}";
                links.Add(AddLink(station is null ? $"u{at + 1}" : $"s{station.Station.Id}{suffix}", piece, stations));
            }
        }

        // Of two stations side by side, one is nearest to no link, and shares the other's.
        foreach (var each in stations)
        {
            var observed = pieces
                .Index()
                .Where(piece =>
                    piece.Item.Nearest == each && piece.Item.MetresFrom(each) < ReachMetres - ShortestLinkMetres
                )
                .DefaultIfEmpty(pieces.Index().MinBy(piece => piece.Item.MetresFrom(each)));
            builder.Network.Sensors.Add(
                new Sensor(
                    each.Station.Id,
                    [.. observed.Select(piece => links[piece.Index])],
                    freeway.Strays.Contains(each.Station) ? null : each.Station.Place
                )
            );
        }
    }

    // Half-way between stations, or where they are far apart, at the limit of each one's reach and at intervals
    // between.
    private static IEnumerable<double> Marks(List<LocatedStation> stations, double least, double most)
    {
        for (var at = 0; at <= stations.Count; at++)
        {
            var from = at == 0 ? least : stations[at - 1].Metres + ReachMetres;
            var to = at == stations.Count ? most : stations[at].Metres - ReachMetres;
            var count = (int)Math.Ceiling((to - from) / LongestUnobservedMetres);
            if (count <= 0 && at > 0 && at < stations.Count)
            {
                yield return (from + to) / 2;
            }

            for (var step = 0; count > 0 && step <= count; step++)
            {
                yield return double.Lerp(from, to, (double)step / count);
            }
        }
    }

    private List<Cut> CutsBetween(List<Cut> shared, List<LocatedStation> stations)
    {
        var cuts = shared.ToList();
        var least = cuts.Min(cut => cut.Metres);
        var most = cuts.Max(cut => cut.Metres);
        foreach (var mark in Marks(stations, least, most))
        {
            if (mark > least && mark < most && !cuts.Exists(cut => Math.Abs(cut.Metres - mark) < ShortestLinkMetres))
            {
                cuts.Add(
                    new Cut(
                        mark,
                        builder.AddNode(
                            $"{freeway.Name}{direction}.{cuts.Count - shared.Count + 1}",
                            null,
                            freeway.At(mark)
                        )
                    )
                );
            }
        }

        return [.. cuts.OrderBy(cut => forward ? cut.Metres : -cut.Metres)];
    }

    // Between the stations on either side; beyond the last, by the distance from it.
    private static double? PostmileAt(double metres, List<LocatedStation> stations)
    {
        var posted = stations.FindAll(each => each.Station.PostMetres is not null);
        var before = posted.Where(each => each.Metres <= metres).MaxBy(each => each.Metres);
        var after = posted.Where(each => each.Metres > metres).MinBy(each => each.Metres);
        var post =
            before is not null && after is not null
                ? double.Lerp(
                    before.Station.PostMetres!.Value,
                    after.Station.PostMetres!.Value,
                    (metres - before.Metres) / (after.Metres - before.Metres)
                )
                : (before ?? after)?.Station.PostMetres + metres - (before ?? after)?.Metres;
        return post is { } known ? Math.Round(known / Speed.MetresPerMile, 3) : null;
    }

    private LinkId AddLink(string name, Piece piece, List<LocatedStation> stations)
    {
        var (from, to, nearest) = piece;
        var inner = freeway
            .Line.Where(vertex => (vertex.Metres - from.Metres) * (to.Metres - vertex.Metres) > 0)
            .OrderBy(vertex => Math.Abs(vertex.Metres - from.Metres))
            .Select(vertex => vertex.Place);
        var start = builder.PlaceOf(from.Node);
        var end = builder.PlaceOf(to.Node);

        // An interchange of three freeways may lie a little off each one's line.
        var metres = Math.Max(
            Math.Abs(to.Metres - from.Metres),
            Math.Max(0.9 * start.MetresTo(end), ShortestLinkMetres)
        );
        return builder.AddLink(
            freeway.Name,
            new Link($"{freeway.Name}{direction}-{name}", from.Node, to.Node, metres, Speed.From(65, SpeedUnit.Mph))
            {
                Name = $"{RouteSigns.Of(freeway.Name)} {direction}",
                FacilityType = "freeway",
                Lanes = nearest?.Station.Lanes,
                Postmiles = (PostmileAt(from.Metres, stations), PostmileAt(to.Metres, stations))
                    is ({ } first, { } last)
                    ? new Postmiles(first, last)
                    : null,
                Geometry = [start, .. inner, end],
            }
        );
    }

    private sealed record Piece(Cut From, Cut To, LocatedStation? Nearest)
    {
        public double MetresFrom(LocatedStation station) =>
            Math.Max(
                0,
                Math.Abs(station.Metres - ((From.Metres + To.Metres) / 2)) - (Math.Abs(To.Metres - From.Metres) / 2)
            );
    }
}
