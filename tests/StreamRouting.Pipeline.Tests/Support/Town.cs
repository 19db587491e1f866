using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>Two ways from A to D, each two links of a kilometre, and readings on them.</summary>
internal static class Town
{
    public static RoadNetwork Roads { get; } =
        TestMap.Draw(
            """
            A---B
            |   |
            C---D
            """
        );

    public static string Reading(string sensor, string time, double kph) =>
        FormattableString.Invariant($$"""{"sensor_id":"{{sensor}}","time":"{{time}}","speed_kph":{{kph}}}""");

    /// <summary>
    /// A reading of every sensor: the way by B a little quicker than that by C, unless <paramref name="onBD"/> slows
    /// it.
    /// </summary>
    public static IEnumerable<string> Snapshot(string time, double onBD = 75) =>
        Roads.Sensors.Select(sensor =>
            Reading(
                sensor.Id,
                time,
                sensor.Id switch
                {
                    "AB" => 75,
                    "BD" => onBD,
                    _ => 50,
                }
            )
        );

    /// <summary>
    /// Random readings of every sensor each half minute, and the cells that plain arithmetic makes of them.
    /// </summary>
    public static (string[] Readings, Dictionary<(string, int), (int, long)> Cells) Traffic(
        int halfMinutes,
        int seed = 1
    )
    {
        var random = new Random(seed);
        var start = Roads.At("2012-05-01T20:00");
        var all = Enumerable
            .Range(0, halfMinutes)
            .SelectMany(
                _ => Roads.Sensors,
                (at, sensor) => (sensor.Id, Time: start + Duration.FromSeconds(30 * at), Kph: random.Next(20, 100))
            )
            .ToList();
        var cells = all.GroupBy(each => (each.Id, (int)(each.Time.ToUnixTimeSeconds() / 300)))
            .ToDictionary(
                cell => cell.Key,
                cell => (cell.Count(), cell.Sum(each => (long)Math.Round(3.6e6 / each.Kph)))
            );
        return ([.. all.Select(each => Reading(each.Id, each.Time.ToString(), each.Kph))], cells);
    }
}
