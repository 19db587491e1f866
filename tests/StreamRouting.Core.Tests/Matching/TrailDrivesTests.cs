using NodaTime;
using StreamRouting.Core.Drives;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Matching;

/// <summary>A vehicle reports every 30 s on a straight road of five links, each a kilometre.</summary>
public sealed class TrailDrivesTests
{
    private static readonly RoadNetwork Road = TestMap.Draw("A---B---C---D---E---F");
    private static readonly Instant Start = Instant.FromUtc(2025, 3, 4, 8, 0);

    [Fact]
    public void A_drive_keeps_its_wait_at_a_light_and_loses_its_ends()
    {
        var drive = Assert.Single(DrivesOf([.. Metres(100, 2500), 2500, 2500, .. Metres(2800, 4900)]));

        Assert.Equal((Start + Duration.FromSeconds(30), 480, true), (drive.Depart, drive.Seconds, drive.RouteIsKnown));
        Assert.Equal(0.4, drive.From, 0.01);
        Assert.Equal(0.6, drive.To, 0.01);
    }

    [Fact]
    public void Time_off_the_network_stays_in_the_drive() =>
        Assert.Equal(
            420,
            Assert.Single(DrivesOf([.. Metres(100, 1900), -1, -1, -1, -1, .. Metres(3400, 4900)])).Seconds
        );

    [Theory]
    [InlineData(2500)]
    [InlineData(double.NaN)]
    public void Four_minutes_parked_or_silent_part_two_drives(double meanwhile) =>
        Assert.Equal(
            [10, 10],
            DrivesOf([.. Metres(100, 2500), .. Enumerable.Repeat(meanwhile, 8), .. Metres(2500, 4900)])
                .Select(drive =>
                    Math.Round(
                        drive.Links.Select((link, at) => drive.ShareOf(at) * Road[link].LengthMetres).Sum()
                            / drive.Seconds
                    )
                )
        );

    private static IEnumerable<double> Metres(int from, int to) =>
        Enumerable.Range(0, ((to - from) / 300) + 1).Select(step => from + (300.0 * step));

    // A negative distance is a fix far from the road, and NaN is none.
    private static List<Drive> DrivesOf(double[] along)
    {
        var (west, east) = (Road[Road.NodeNamed("A")].Position!.Value, Road[Road.NodeNamed("F")].Position!.Value);
        List<Drive> drives = [];
        var tracker = new ProbeTracker(Road, new(), trail => drives.AddRange(TrailDrives.Of(Road, trail)));
        foreach (var (step, metres) in along.Index().Where(each => !double.IsNaN(each.Item)))
        {
            var place = new GeoPoint(
                double.Lerp(west.Longitude, east.Longitude, metres / 5000),
                west.Latitude + (metres < 0 ? 0.01 : 0)
            );
            tracker.Add(new ProbeFix("v", Start + Duration.FromSeconds(30 * step), place));
        }

        tracker.Flush();
        return drives;
    }
}
