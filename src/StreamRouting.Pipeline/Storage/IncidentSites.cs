using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Finds the links of a report that gives a point, a line, or a road and postmiles.</summary>
internal static class IncidentSites
{
    private const double MaxLineMetres = 200_000;

    public static Validated<IncidentMessage> WithLinks(IncidentMessage report, RoadNetwork network)
    {
        if (Fault(report) is { } fault)
        {
            return new Rejection(Rejection.BadField, fault);
        }

        var site = new IncidentSite
        {
            Points = PointsOf(report),
            Postmiles = report.FromPostmile is { } from ? new Postmiles(from, report.ToPostmile ?? from) : null,
            Roads = report.Road is { } road ? [road] : [],
            Bearing = report.Heading ?? Compass.Bearing(report.Direction ?? ""),
            BothWays = IsBoth(report.Direction),
        };
        var (links, whyNone) = IncidentPlacer.Of(network).Place(site);
        return whyNone is null
            ? report with
            {
                Links = [.. links.Select(link => network[link].Id)],
            }
            : new Rejection(Rejection.OffNetwork, whyNone);
    }

    /// <summary>What is stored has its links. Of the rest only a point is kept, to mark it on the map.</summary>
    public static IncidentMessage WithoutSite(IncidentMessage report)
    {
        var hasPoint = new GeoPoint(report.Lon ?? double.NaN, report.Lat ?? double.NaN).IsOnEarth;
        return report with
        {
            Lon = hasPoint ? report.Lon : null,
            Lat = hasPoint ? report.Lat : null,
            Line = null,
            Road = null,
            FromPostmile = null,
            ToPostmile = null,
            Direction = null,
            Heading = null,
            Roads = null,
        };
    }

    private static bool IsBoth(string? direction) => "both".Equals(direction, StringComparison.OrdinalIgnoreCase);

    private static List<GeoPoint> PointsOf(IncidentMessage report) =>
        report.Line?.Select(point => new GeoPoint(point[0], point[1])).ToList()
        ?? ((report.Lon, report.Lat) is ({ } east, { } north) ? [new GeoPoint(east, north)] : []);

    private static string? Fault(IncidentMessage report) =>
        report switch
        {
            _ when new object?[]
                {
                    report.Lon ?? report.Lat,
                    report.Line,
                    report.FromPostmile ?? report.ToPostmile,
                }.Count(way => way is not null) != 1 =>
                "say where it is in one way: links, lon and lat, line, or road and from_postmile",
            _ when report.Lon is null != report.Lat is null => "give both lon and lat",
            { Line: { } line }
                when line.Count is < 2 or > IncidentPlacer.MaxPoints
                    || line.Any(point => point is not { Count: 2 or 3 }) =>
                $"line must have 2 to {IncidentPlacer.MaxPoints} points, each as [lon, lat]",
            _ when !PointsOf(report).TrueForAll(point => point.IsOnEarth) =>
                "a point is not on the earth; longitude comes before latitude",
            _ when PointsOf(report).Metres() > MaxLineMetres => $"line is longer than {MaxLineMetres / 1000} km",
            { ToPostmile: not null, FromPostmile: null } or { FromPostmile: not null, Road: null } =>
                "postmiles need road and from_postmile",
            { Road.Length: 0 or > UserText.MaxIdLength } => $"road must have 1 to {UserText.MaxIdLength} characters",
            { Heading: not null and not (>= 0 and <= 360) } => "heading must be from 0 to 360",
            { Direction: { } way } when !IsBoth(way) && Compass.Bearing(way) is null =>
                $"direction takes N, E, S, W, a word such as eastbound, or both; not {UserText.Quote(way)}",
            _ => null,
        };
}
