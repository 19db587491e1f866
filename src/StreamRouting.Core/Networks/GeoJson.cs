namespace StreamRouting.Core.Networks;

/// <summary>An RFC 7946 line, in longitude and latitude.</summary>
internal sealed record LineString(IReadOnlyList<double[]> Coordinates)
{
    public string Type { get; } = "LineString";

    public static double[] Of(GeoPoint point) => [Math.Round(point.Longitude, 6), Math.Round(point.Latitude, 6)];

    /// <summary>The line along some consecutive links; null where they have no place.</summary>
    public static LineString? Along(RoadNetwork network, IEnumerable<LinkId> links) =>
        Along(network, links.Select(link => new LinkSpan(link)));

    public static LineString? Along(RoadNetwork network, IEnumerable<LinkSpan> spans)
    {
        var points = spans.SelectMany(span => network.ShapeOf(span)).ToList();
        return points.Count < 2
            ? null
            : new LineString([
                .. points.Where((point, at) => at == 0 || at == points.Count - 1 || point != points[at - 1]).Select(Of),
            ]);
    }
}

internal sealed record Feature<T>(LineString? Geometry, T Properties)
{
    public string Type { get; } = "Feature";
}

internal record FeatureCollection<T>(IReadOnlyList<Feature<T>> Features)
{
    public string Type { get; } = "FeatureCollection";
}
