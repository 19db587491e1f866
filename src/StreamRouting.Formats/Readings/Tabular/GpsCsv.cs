using StreamRouting.Core.History;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>
/// GPS traces: a row for each fix, with a time and a position, and perhaps a vehicle, a heading and a speed.
/// </summary>
internal static class GpsCsv
{
    public static TableFormat Format { get; } =
        new("gps-csv", Recognises, rows => FixOrder.ByTime(Read(rows), rows.File));

    // Tables of detectors have positions too, but their sensors are called sensors, and stay where they are.
    private static bool Recognises(Header header, ReadingSettings settings) =>
        header.Has(settings, Field.Time, Field.Lat, Field.Lon)
        && !settings.Columns.ContainsKey(Field.Sensor)
        && (
            header.Has(settings, Field.Vehicle)
            || !(header.Has(settings, Field.Sensor) && header.HasSpeeds(settings))
            || IdsMove(header, settings)
        );

    private static bool IdsMove(Header header, ReadingSettings settings)
    {
        var id = header.Find(Field.Sensor, settings);
        var latitude = header.Find(Field.Lat, settings);
        return id == header.Find("id")
            && header
                .Sample.Where(row => row.Length > Math.Max(id, latitude))
                .GroupBy(row => row[id], row => row[latitude])
                .Any(places => places.Distinct().Count() > 1);
    }

    private static IEnumerable<ProbeFix> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var file = rows.File;
        rows.HidesCells = true;
        var latitudes = rows.Column(Field.Lat);
        var longitudes = rows.Column(Field.Lon);
        var headings = rows.Column(Field.Heading);
        var vehicles = VehicleColumn(rows);
        var speeds = rows.Column(Field.Speed);
        var times = rows.Times(rows.Column(Field.Time));
        var unit = speeds == Header.Absent ? default : rows.UnitOf(speeds);
        var onlyVehicle = file.OnlyVehicle;
        while (rows.Next())
        {
            var vehicle = vehicles == Header.Absent ? onlyVehicle : table.Text(vehicles);
            if (
                times.TryRead(out var time)
                && rows.TryNumber(latitudes, out var latitude)
                && rows.TryNumber(longitudes, out var longitude)
                && file.TryFix(vehicle, latitude, longitude, out var position)
                && rows.TryNumber(headings, out var heading)
                && rows.TryNumber(speeds, out var speed)
            )
            {
                yield return new ProbeFix(vehicle!, time, position, heading, speed.In(unit));
            }
        }
    }

    // A plain "id" that never repeats numbers the rows.
    private static int VehicleColumn(ReadingRows rows)
    {
        var header = rows.Table.Header;
        var named = rows.Column(Field.Vehicle);
        var plain = rows.Column(Field.Sensor);
        bool NeverRepeats(int column) => header.Sample.Count > 2 && rows.NeverRepeats(column);
        return named != Header.Absent || (NeverRepeats(plain) && NeverRepeats(rows.Column(Field.Time))) ? named : plain;
    }
}
