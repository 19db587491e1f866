using StreamRouting.Core;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Networks.Pems;
using StreamRouting.Formats.Networks.Segments;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>A list of where detectors are: a table, PeMS metadata, NPMRDS segments or a DATEX II site table.</summary>
internal static class SensorFile
{
    private const double NeighbourMetres = 3000;

    private static readonly string[] Ids =
    [
        "sensor_id",
        "sensor",
        "detector_id",
        "detector",
        "station_id",
        "station",
        "site_id",
        "vds",
        "id",
    ];

    public static List<SensorSite> Read(string path, Action<string> note)
    {
        using (var text = FileText.Open(path))
        {
            if (text.Start.TrimStart() is ['<', ..])
            {
                using var xml = new XmlCursor(text);
                return [.. DatexSites(xml)];
            }
        }

        using var table = Table.Open(
            path,
            header =>
                TmcSegments.Recognises(header)
                || (header.Find(Ids) >= 0 && (PlaceColumns.AreIn(header) || header.Has("link_id"))),
            _ => BadInputException.At(path, 1, "the header needs sensor_id, and either lat and lon or link_id.")
        );
        static SensorSite Along(Segment segment) => new(segment.Id, segment.Shape[0]) { End = segment.Shape[^1] };
        return
        [
            .. TmcSegments.Recognises(table.Header)
                ? TmcSegments.Read(table, note).Segments.Select(Along)
                : Rows(table, note),
        ];
    }

    private static IEnumerable<SensorSite> Rows(Table table, Action<string> note)
    {
        var id = table.Column(Ids);
        var link = table.Column("link_id");
        var places = new PlaceColumns(table);
        var direction = table.Column("heading", "bearing", "direction", "dir");
        var freeway = table.Column("Fwy", "Freeway");
        var route = table.Column("Fwy", "Freeway", "route_number", "route", "ref");
        var type = freeway == Header.Absent ? Header.Absent : table.Column("Type");
        var postmile = table.Column("Abs_PM");
        var rows = new List<PostedSite>();
        var others = 0;
        while (table.Next())
        {
            if (Station.KindOf(table[type].ToString()) != StationKind.Mainline)
            {
                others++;
                continue;
            }

            var signed = Compass.Bearing(table.Text(direction) ?? "");
            var site = new SensorSite(table.Id(id), places.Read())
            {
                LinkId = table.Text(link),
                Bearing = signed ?? Degrees(table, direction),
                IsSigned = signed is not null,
                IsOnFreeway = freeway != Header.Absent,
                RouteNumber = table.Text(route),
            };
            rows.Add(new PostedSite(site, table.Number(postmile) * Speed.MetresPerMile));
        }

        if (others > 0)
        {
            note($"{table.Name}: {others:N0} stations on ramps, connectors and car-pool lanes are left out.");
        }

        var carriageways = rows.Where(row => row is { PostMetres: not null, Site: { Place: not null, IsSigned: true } })
            .ToLookup(row => (row.Site.RouteNumber, row.Site.Bearing));
        return rows.Select(row =>
            row.Site with
            {
                Bearing = TrueBearing(row, carriageways[(row.Site.RouteNumber, row.Site.Bearing)]) ?? row.Site.Bearing,
            }
        );
    }

    // A northbound freeway may run south for a mile. The stations before and after show which way it really goes, since
    // postmiles grow northwards and eastwards.
    private static double? TrueBearing(PostedSite row, IEnumerable<PostedSite> carriageway)
    {
        if (row is not { PostMetres: { } post, Site.Place: { } place })
        {
            return null;
        }

        var near = carriageway
            .Where(each =>
                Math.Abs(each.PostMetres!.Value - post) is > 150 and < NeighbourMetres
                && each.Site.Place!.Value.MetresTo(place) is > 100 and < NeighbourMetres
            )
            .ToList();
        var lower = near.Where(each => each.PostMetres < post).MaxBy(each => each.PostMetres)?.Site.Place ?? place;
        var higher = near.Where(each => each.PostMetres > post).MinBy(each => each.PostMetres)?.Site.Place ?? place;
        return lower == higher ? null
            : row.Site.Bearing is 0 or 90 ? lower.BearingTo(higher)
            : higher.BearingTo(lower);
    }

    private static double? Degrees(Table table, int column) =>
        table.TryNumber(column, out var degrees)
            ? degrees
            : throw table.Error($"{table.WhyNotANumber(column)} of degrees, nor a direction such as N or eastbound.");

    private static IEnumerable<SensorSite> DatexSites(XmlCursor xml)
    {
        while (xml.Next())
        {
            if (
                xml.Element is "measurementSiteRecord" or "measurementSite"
                && xml["id"] is { Length: > 0 and <= UserText.MaxIdLength } id
            )
            {
                var values = new Dictionary<string, string>();
                foreach (
                    var part in xml.Inside()
                        .Where(name =>
                            name is "latitude" or "longitude" or "bearing" or "openlrBearing" or "measurementSide"
                        )
                )
                {
                    values.TryAdd(part, xml.Text());
                }

                double? Number(string name) =>
                    NumberStyle.Point.TryParse(values.GetValueOrDefault(name), out var value) ? value : null;
                var bearing = Number("bearing") ?? Number("openlrBearing");
                yield return new SensorSite(
                    id,
                    (Number("longitude"), Number("latitude")) is ({ } east, { } north)
                        ? new GeoPoint(east, north)
                        : null
                )
                {
                    Bearing = bearing ?? Compass.Bearing(values.GetValueOrDefault("measurementSide", "")),
                    IsSigned = true,
                };
            }
        }
    }

    private sealed record PostedSite(SensorSite Site, double? PostMetres);
}
