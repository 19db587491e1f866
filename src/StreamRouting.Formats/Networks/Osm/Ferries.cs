using System.Globalization;
using NodaTime.Text;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>How long a ferry or a car train takes.</summary>
internal static class Ferries
{
    public const double UsualKph = 15;
    public const double UsualWaitMinutes = 5;

    /// <summary>Whoever takes a rare ferry goes by its timetable.</summary>
    private const double LongestWaitMinutes = 30;

    public static bool IsFerry(OsmWay way) => way["route"] is "ferry" or "shuttle_train";

    public static double? CrossingSeconds(OsmWay way) => Seconds(way["duration"]);

    /// <summary>Half the time between sailings, where that is tagged.</summary>
    public static double? WaitSeconds(OsmWay way) =>
        Seconds(way["interval"]) is { } interval ? Math.Min(interval / 2, LongestWaitMinutes * 60) : null;

    // Minutes, hh:mm, hh:mm:ss or ISO 8601.
    private static double? Seconds(string? tag)
    {
        var parts = (tag ?? "")
            .Split(':')
            .Select(part =>
                double.TryParse(part, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
                    ? number
                    : double.NaN
            );
        var seconds = parts.ToList() switch
        {
            _ when PeriodPattern.NormalizingIso.Parse(tag ?? "") is { Success: true, Value: var period } => (
                period.Days * 86_400.0
            )
                + (period.Hours * 3600.0)
                + (period.Minutes * 60.0)
                + period.Seconds,
            [var minutes] => minutes * 60,
            [var hours, var minutes] => (hours * 3600) + (minutes * 60),
            [var hours, var minutes, var rest] => (hours * 3600) + (minutes * 60) + rest,
            _ => 0,
        };
        return seconds is >= 1 and < 1e6 ? seconds : null;
    }
}
