using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Documents;

/// <summary>
/// The track points of a GPX 1.0 or 1.1 file. Each track is a vehicle. Times are UTC and speeds metres a second.
/// </summary>
internal static class Gpx
{
    public static IEnumerable<Reading> Read(XmlCursor xml, FileContext file) =>
        FixOrder.ByTime(Points(xml, file), file);

    private static IEnumerable<ProbeFix> Points(XmlCursor xml, FileContext file)
    {
        var times = new TimeReader(file) { FormatZone = DateTimeZone.Utc, HidesCells = true };
        var allSeries = 0;
        var vehicle = file.OnlyVehicle;
        while (xml.Next())
        {
            if (xml.Element == "trk")
            {
                vehicle = $"{file.OnlyVehicle}#{++allSeries}";
            }
            else if (xml.Element == "trkpt" && Point(xml, file, times, vehicle) is { } fix)
            {
                yield return fix;
            }
        }
    }

    private static ProbeFix? Point(XmlCursor xml, FileContext file, TimeReader times, string vehicle)
    {
        file.Line = xml.Line;
        var lat = xml["lat"];
        var lon = xml["lon"];
        var values = new Dictionary<string, string>();
        foreach (var element in xml.Inside().Where(name => name is "time" or "speed" or "course"))
        {
            values[element] = xml.Text();
        }

        return
            times.TryRead(values.GetValueOrDefault("time"), out var time)
            && file.TryNumber(lat, "lat", out var latitude)
            && file.TryNumber(lon, "lon", out var longitude)
            && file.TryFix(vehicle, latitude, longitude, out var position)
            && file.TryNumber(values.GetValueOrDefault("course"), "course", out var heading)
            && file.TryNumber(values.GetValueOrDefault("speed"), "speed", out var speed)
            ? new ProbeFix(
                vehicle,
                time,
                position,
                heading,
                speed is null ? null : speed.In(file.UnitOfFormat(SpeedUnit.MetresPerSecond))
            )
            : null;
    }
}
