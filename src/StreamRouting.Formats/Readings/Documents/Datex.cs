using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Readings.Documents;

/// <summary>
/// A DATEX II measured data publication, version 2 or 3: one reading for each site. Only the site table says which lane
/// and class of vehicle each value is for. A total that repeats its classes leaves a mean by vehicles unchanged, so
/// speeds need no table; it would double a sum, so flows are left out.
/// </summary>
internal static class Datex
{
    public static IEnumerable<Reading> Read(XmlCursor xml, FileContext file)
    {
        var times = new TimeReader(file);
        while (xml.Next())
        {
            if (xml.Element == "siteMeasurements" && new Site(xml, file).Read(times) is { } reading)
            {
                yield return reading;
            }
        }
    }

    private sealed class Site(XmlCursor xml, FileContext file)
    {
        private readonly List<double> occupancies = [];
        private LaneSpeeds speeds;
        private double? travelSeconds;
        private string? siteId;
        private string? timeText;
        private bool flagged;

        public DetectorReading? Read(TimeReader times)
        {
            file.Line = xml.Line;
            if (
                !xml.Inside().All(TryElement)
                || !file.TrySensor(siteId, out var site)
                || !times.TryRead(timeText, out var time)
            )
            {
                return null;
            }

            var speed = speeds.Mean ?? (travelSeconds is { } seconds ? file.SpeedOver(site, seconds) : null);
            return
                speed is null
                && flagged
                && !file.Reject(RowCauses.Flagged, "the site has no speed without a dataError", site)
                ? null
                : new DetectorReading(
                    site,
                    time,
                    speed,
                    Occupancy: occupancies.Count > 0 ? occupancies.Average() / 100 : null
                );
        }

        private bool TryElement(string element)
        {
            switch (element)
            {
                case "measurementSiteReference":
                    siteId = xml["id"] ?? xml.Text();
                    return true;
                case "measurementTimeDefault":
                case "timeValue" when timeText is "":
                    // Version 3 puts the text one element further in.
                    timeText = xml.Text();
                    return true;
                case "averageVehicleSpeed" or "travelTime" or "occupancy":
                    return TryValue(element);
                default:
                    return true;
            }
        }

        private bool TryValue(string kind)
        {
            var inputs = xml["numberOfInputValuesUsed"];
            var text = default(string);
            var faulty = false;
            foreach (var part in xml.Inside())
            {
                faulty |= part == "dataError" && xml.Text() is "true" or "1";
                text = part is "speed" or "duration" or "percentage" ? xml.Text() : text;
            }

            flagged |= faulty;
            if (
                !file.TryNumber(faulty ? null : text, kind, out var value)
                || !file.TryNumber(inputs, "numberOfInputValuesUsed", out var count)
            )
            {
                return false;
            }

            if (kind == "averageVehicleSpeed")
            {
                speeds.Add(value, file.UnitOfFormat(SpeedUnit.Kph), count);
            }
            else if (kind == "travelTime" && value > 0)
            {
                travelSeconds = value;
            }
            else if (kind == "occupancy" && value >= 0 && occupancies.Count < 100)
            {
                occupancies.Add(value.Value);
            }

            return true;
        }
    }
}
