using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>
/// National Highways' WebTRIS daily reports: a row for each site and quarter of an hour, timed by its end.
/// </summary>
internal static class WebTris
{
    private const int PeriodSeconds = 900;

    public static TableFormat Format { get; } =
        new("webtris", (header, _) => header.Has("Site Name", "Report Date", "Time Period Ending", "Avg mph"), Read);

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var file = rows.File;
        var sites = rows.Column(Field.Sensor, "Site Name");
        var speeds = rows.Column(Field.Speed, "Avg mph");
        var volumes = rows.Column(Field.Count, "Total Volume");

        // WebTRIS writes the day first, but a spreadsheet may have turned that round, so the dates must show it.
        var times = rows.Times(
            rows.Column(Field.Time, "Time Period Ending"),
            DateTimeZoneProviders.Tzdb["Europe/London"],
            dateColumn: rows.Column(Field.Date, "Report Date"),
            listsEveryDay: true
        );
        var unit = file.UnitNamed(SpeedUnit.Mph);
        while (rows.Next())
        {
            if (
                !times.TryRead(out var end)
                || !file.TrySensor(rows.Table[sites], out var site)
                || !rows.TryNumber(speeds, out var speed)
                || !rows.TryNumber(volumes, out var volume)
            )
            {
                continue;
            }

            if (speed is null)
            {
                file.Skip("rows with no value");
            }
            else if (volume == 0)
            {
                file.SkipEmptyRoad();
            }
            else
            {
                // The end is the period's last minute, such as 07:14, or else its last moment.
                var start = Instant.FromUnixTimeSeconds((end.ToUnixTimeSeconds() - 1) / PeriodSeconds * PeriodSeconds);
                yield return new DetectorReading(site, start, speed.In(unit), volume * 3600 / PeriodSeconds);
            }
        }
    }
}
