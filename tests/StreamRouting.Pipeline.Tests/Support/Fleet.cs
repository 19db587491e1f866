using System.Text.Json;
using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>Cars that drive three kilometres one after another, each at speeds of its own.</summary>
internal static class Fleet
{
    public static RoadNetwork Roads { get; } = TestMap.Draw("A---B---C---D");

    /// <summary>All of one car's fixes come before the next car's.</summary>
    public static List<ProbeFix> Fixes(int cars, int minutesApart)
    {
        var random = new Random(1);
        var start = Roads.At("2012-05-01T20:00");
        LinkId[] route = [Roads.LinkNamed("AB"), Roads.LinkNamed("BC"), Roads.LinkNamed("CD")];
        return
        [
            .. Enumerable
                .Range(0, cars)
                .SelectMany(car =>
                    new SimulatedDrive(Roads, route, _ => new Speed(random.Next(15, 50))).Fixes(
                        $"car{car}",
                        start + Duration.FromMinutes(car / 2 * minutesApart),
                        20,
                        10,
                        random
                    )
                ),
        ];
    }

    public static byte[] Json(ProbeFix fix) =>
        JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                vehicle_id = fix.VehicleId,
                time = fix.Time.ToString(),
                lat = fix.Position.Latitude,
                lon = fix.Position.Longitude,
            }
        );

    /// <summary>The count and sum of paces by link and interval, when each car is matched alone.</summary>
    public static Dictionary<(string, int), (int, long)> Cells(IEnumerable<ProbeFix> fixes)
    {
        var tracker = new ProbeTracker(Roads, new());
        return fixes
            .GroupBy(fix => fix.VehicleId)
            .SelectMany(car => car.SelectMany(tracker.Add).ToList().Concat(tracker.Flush()))
            .GroupBy(pace => (Roads[pace.Link].Id, pace.Sample.Interval.Index))
            .ToDictionary(cell => cell.Key, cell => (cell.Count(), cell.Sum(pace => (long)pace.Sample.Pace)));
    }
}
