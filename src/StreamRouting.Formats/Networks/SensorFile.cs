using StreamRouting.Core;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Networks.Segments;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>A list of where detectors are: a table, PeMS metadata, NPMRDS segments or a DATEX II site table.</summary>
internal static class SensorFile
{
    private static readonly string[] Ids =
        ["sensor_id", "sensor", "detector_id", "detector", "station_id", "station", "site_id", "vds", "id"];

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
            header => TmcSegments.Recognises(header)
                || (header.Find(Ids) >= 0 && (PlaceColumns.AreIn(header) || header.Has("link_id"))),
            _ => BadInputException.At(path, 1, "the header needs sensor_id, and either lat and lon or link_id."));
        static SensorSite Along(Segment segment) => new(segment.Id, segment.Shape[0]) { End = segment.Shape[^1] };
        return [.. TmcSegments.Recognises(table.Header) ? TmcSegments.Read(table, note).Segments.Select(Along) : Rows(table)];
    }

    private static IEnumerable<SensorSite> Rows(Table table)
    {
        var (id, link, places) = (table.Column(Ids), table.Column("link_id"), new PlaceColumns(table));
        var (direction, freeway) = (table.Column("heading", "bearing", "direction", "dir"), table.Column("Fwy", "Freeway"));
        var type = freeway == Header.Absent ? Header.Absent : table.Column("Type");
        while (table.Next())
        {
            var signed = Compass.Bearing(table.Text(direction) ?? "");
            if (table[type] is "" or "ML" or "Mainline")
            {
                yield return new SensorSite(table.Id(id), places.Read())
                {
                    LinkId = table.Text(link),
                    Bearing = signed ?? Degrees(table, direction),
                    IsSigned = signed is not null,
                    IsOnFreeway = freeway != Header.Absent,
                };
            }
        }
    }

    private static double? Degrees(Table table, int column) => table.TryNumber(column, out var degrees)
        ? degrees
        : throw table.Error($"{table.WhyNotANumber(column)} of degrees, nor a direction such as N or eastbound.");

    private static IEnumerable<SensorSite> DatexSites(XmlCursor xml)
    {
        while (xml.Next())
        {
            if (xml.Element is "measurementSiteRecord" or "measurementSite"
                && xml["id"] is { Length: > 0 and <= UserText.MaxIdLength } id)
            {
                var values = new Dictionary<string, string>();
                foreach (var part in xml.Inside()
                    .Where(name => name is "latitude" or "longitude" or "bearing" or "openlrBearing" or "measurementSide"))
                {
                    values.TryAdd(part, xml.Text());
                }

                double? Number(string name) =>
                    NumberStyle.Point.TryParse(values.GetValueOrDefault(name), out var value) ? value : null;
                var bearing = Number("bearing") ?? Number("openlrBearing");
                yield return new SensorSite(
                    id, (Number("longitude"), Number("latitude")) is ({ } east, { } north) ? new GeoPoint(east, north) : null)
                {
                    Bearing = bearing ?? Compass.Bearing(values.GetValueOrDefault("measurementSide", "")),
                    IsSigned = true,
                };
            }
        }
    }
}
