using NetTopologySuite.Geometries;
using NetTopologySuite.Index.HPRtree;

namespace StreamRouting.Core.Networks;

/// <summary>Finds numbered points and straight pieces near a place. It is safe to share between threads.</summary>
internal sealed class SpatialIndex
{
    private readonly HPRtree<int> tree = new();

    /// <param name="items">Each with its two ends, which are the same for a point.</param>
    public SpatialIndex(IEnumerable<(int Number, GeoPoint From, GeoPoint To)> items)
    {
        foreach (var (number, from, to) in items)
        {
            tree.Insert(Box(from, to), number);
        }

        tree.Build();
    }

    /// <summary>In rising order: all that come within the distance, and some that are a little further.</summary>
    public List<int> Around(GeoPoint place, double metres)
    {
        var plane = new LocalPlane(place);
        var reach = 1.01 * metres;
        var box = Box(plane.ToPlace(-reach, -reach), plane.ToPlace(reach, reach));
        List<int> found = [.. tree.Query(box)];
        if (box.MinX < -180 || box.MaxX > 180)
        {
            box.Translate(-Math.CopySign(360, place.Longitude), 0);
            found.AddRange(tree.Query(box));
        }

        found.Sort();
        return found;
    }

    private static Envelope Box(GeoPoint from, GeoPoint to) =>
        new(from.Longitude, to.Longitude, from.Latitude, to.Latitude);
}
