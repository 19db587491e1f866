using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>A place at which traffic is taken to pass freely among some freeways.</summary>
internal sealed record Interchange(GeoPoint Place, HashSet<Freeway> Freeways);

/// <summary>Finds where freeways meet, which station metadata does not say.</summary>
internal static class Interchanges
{
    /// <summary>How far a freeway is carried on beyond its last station to meet another that lies ahead.</summary>
    public const double ReachMetres = 3500;

    /// <summary>Meetings closer than this are one interchange, and a freeway that ends this close to another meets it.</summary>
    private const double SameMetres = 1000;

    /// <summary>A straight line between stations further apart than this says too little about where the road runs.</summary>
    private const double LongestChordMetres = 12_000;

    private const double AheadDegrees = 60;

    /// <summary>Also extends the freeways that stop short of one.</summary>
    public static List<Interchange> Find(IReadOnlyList<Freeway> freeways)
    {
        var found = new List<Interchange>();
        foreach (var (one, other) in freeways.SelectMany((one, at) => freeways.Skip(at + 1).Select(other => (one, other))))
        {
            foreach (var place in Crossings(one, other))
            {
                Add(found, place, one, other);
            }
        }

        foreach (var (freeway, atEnd) in freeways.SelectMany(freeway => new[] { (freeway, false), (freeway, true) }))
        {
            if (Ahead(freeway, atEnd, freeways, found) is var (other, place))
            {
                freeway.Extend(atEnd, Add(found, place, freeway, other).Place);
            }
        }

        return found;
    }

    private static Interchange Add(List<Interchange> found, GeoPoint place, Freeway one, Freeway other)
    {
        var interchange = found.Find(each => each.Place.MetresTo(place) < SameMetres);
        if (interchange is null)
        {
            found.Add(interchange = new Interchange(place, []));
        }

        interchange.Freeways.UnionWith([one, other]);
        return interchange;
    }

    private static IEnumerable<GeoPoint> Crossings(Freeway one, Freeway other)
    {
        static Coordinate Flat(GeoPoint place) => new(place.Longitude, place.Latitude);
        static List<(Coordinate From, Coordinate To)> Chords(Freeway freeway) =>
        [
            .. freeway.Line.Zip(freeway.Line.Skip(1), (from, to) => (From: from.Place, To: to.Place))
                .Where(chord => chord.From.MetresTo(chord.To) <= LongestChordMetres)
                .Select(chord => (Flat(chord.From), Flat(chord.To))),
        ];

        var (intersector, others) = (new RobustLineIntersector(), Chords(other));
        foreach (var (first, second) in Chords(one).SelectMany(first => others.Select(second => (first, second))))
        {
            intersector.ComputeIntersection(first.From, first.To, second.From, second.To);
            if (intersector.HasIntersection)
            {
                yield return new GeoPoint(intersector.GetIntersection(0).X, intersector.GetIntersection(0).Y);
            }
        }
    }

    private static (Freeway Other, GeoPoint Place)? Ahead(
        Freeway freeway, bool atEnd, IReadOnlyList<Freeway> all, List<Interchange> found)
    {
        var end = atEnd ? freeway.Line[^1] : freeway.Line[0];
        var bearing = freeway.At(end.Metres + (atEnd ? -SameMetres : SameMetres)).BearingTo(end.Place);
        var met = found.Where(each => each.Freeways.Contains(freeway) && each.Place.MetresTo(end.Place) < ReachMetres)
            .SelectMany(each => each.Freeways);
        return all.Except([freeway, .. met])
            .Select(other => (Other: other, other.Nearest(end.Place).Place))
            .Where(near => end.Place.MetresTo(near.Place) is var metres
                && (metres < SameMetres
                    || (metres < ReachMetres && Bearings.Between(bearing, end.Place.BearingTo(near.Place)) < AheadDegrees)))
            .OrderBy(near => end.Place.MetresTo(near.Place))
            .Cast<(Freeway, GeoPoint)?>()
            .FirstOrDefault();
    }
}
