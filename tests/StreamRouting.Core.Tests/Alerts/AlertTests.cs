using StreamRouting.Core.Alerts;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.TestSupport.ClosedLoop;

namespace StreamRouting.Core.Tests.Alerts;

public sealed class AlertTests
{
    [Fact]
    public async Task The_daily_peak_raises_nothing() => Assert.Empty(await AlertsAsync(new((usual, _) => usual)));

    [Fact]
    public async Task A_queue_that_grows_back_and_into_a_side_road_is_one_alert()
    {
        // Each link takes four minutes in place of one, but the side road two.
        var reached = new Dictionary<string, int>
        {
            ["DE"] = 30,
            ["CD"] = 30,
            ["BC"] = 40,
            ["GC"] = 40,
        };
        var road = new CommutingRoad(
            (usual, minute) =>
                minute >= reached.GetValueOrDefault(usual.SensorId, 999) && minute < 60
                    ? usual with
                    {
                        Speed = new Speed(usual.SensorId == "GC" ? 30 : 15),
                    }
                    : usual
        );

        var alert = Assert.Single(await AlertsAsync(road));

        Assert.Equal((road.At("06:30"), road.At("07:00")), (alert.Start, alert.End));
        Assert.Equal(["GC", "BC", "CD", "DE"], alert.Worst.Links.Select(link => road.Network[link].Id));
        Assert.Equal(3, alert.Worst.Queue.Length);
        Assert.Equal(3 * 180, alert.Worst.DelaySeconds, tolerance: 5);
    }

    [Fact]
    public async Task The_two_directions_are_two_alerts()
    {
        var road = new CommutingRoad(
            (usual, minute) =>
                minute is >= 30 and < 60 && usual.SensorId is "DE" or "EF" or "FE" or "ED"
                    ? usual with
                    {
                        Speed = new(15),
                    }
                    : usual
        );

        Assert.Equal(2, (await AlertsAsync(road)).Count);
    }

    [Theory]
    [InlineData(0, null, null)] // Stuck.
    [InlineData(0.1, 0.02, null)] // Slow on a road that is nearly empty.
    [InlineData(0.1, 0.06, null)] // Slow, and no fuller than before.
    [InlineData(0.1, 0.3, "Occupancy")]
    [InlineData(0.1, null, "Persistence")]
    public async Task One_detector_is_believed_only_if_it_does_not_look_sick(
        double drift,
        double? occupancy,
        string? why
    )
    {
        var road = new CommutingRoad(
            (usual, minute) =>
                usual.SensorId != "CD" ? usual
                : minute is >= 30 and < 90 ? usual with { Speed = new(10 + (drift * minute)), Occupancy = occupancy }
                : usual with { Occupancy = occupancy is null ? null : 0.06 }
        );

        Assert.Equal(why, (await AlertsAsync(road)).SingleOrDefault()?.Confirmation.ToString());
    }

    [Fact]
    public async Task An_alert_ends_when_its_only_detector_gives_the_same_speed_a_third_time()
    {
        var road = new CommutingRoad(
            (usual, minute) =>
                usual.SensorId == "CD" && minute is >= 30 and < 90
                    ? usual with
                    {
                        Speed = new(10),
                        Occupancy = 0.3,
                    }
                    : usual
        );

        Assert.Equal(road.At("06:40"), Assert.Single(await AlertsAsync(road)).End);
    }

    [Theory]
    [InlineData(0.02, 0)]
    [InlineData(0.06, 1)]
    public async Task Two_slow_detectors_are_no_jam_on_a_road_that_is_nearly_empty(double occupancy, int alerts)
    {
        var road = new CommutingRoad(
            (usual, minute) =>
                usual.SensorId is "CD" or "DE" && minute is >= 30 and < 60
                    ? usual with
                    {
                        Speed = new(15),
                        Occupancy = occupancy,
                    }
                    : usual
        );

        Assert.Equal(alerts, (await AlertsAsync(road)).Count);
    }

    [Theory]
    [InlineData(20, 0)]
    [InlineData(40, 1)]
    public async Task A_slightly_worse_peak_is_a_blockage_only_if_the_road_after_it_is_starved(
        double kphAfter,
        int alerts
    )
    {
        var road = new CommutingRoad(
            (usual, minute) =>
                (usual.SensorId, minute) switch
                {
                    ("CD", >= 145 and < 160) => usual with { Speed = new(15), Occupancy = 0.3 },
                    ("DE", >= 145 and < 160) => usual with { Speed = new(kphAfter) },
                    _ => usual,
                }
        );
        var known = FiveMinutes.Containing(road.At("08:30"));

        var found = await new AlertFinder(road.ReadAsync).FindAsync(
            await road.AtAsync(known.End, TestContext.Current.CancellationToken),
            known
        );

        Assert.Equal(alerts, found.Count);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(6, 1)]
    public async Task Probes_are_believed_when_several_are_slow(int vehicles, int alerts)
    {
        var road = new CommutingRoad(
            (usual, _) => usual.SensorId == "CD" ? null : usual,
            Enumerable.Range(0, vehicles).Select(at => ("CD", $"06:3{at / 2}:{at % 2 * 3}0", 6.0))
        );

        Assert.Equal(alerts, (await AlertsAsync(road)).Count);
    }

    [Fact]
    public async Task Reading_only_the_suspect_links_finds_what_reading_all_does()
    {
        var random = new Random(7);
        var jams = Enumerable.Range(0, 14).Select(_ => (Link: random.Next(12), From: 5 * random.Next(20))).ToList();
        var ids = new CommutingRoad((usual, _) => usual).Network.Links.Select(link => link.Id).ToList();
        var road = new CommutingRoad(
            (usual, minute) =>
                jams.Exists(jam => ids[jam.Link] == usual.SensorId && minute >= jam.From && minute < jam.From + 25)
                    ? usual with
                    {
                        Speed = new(random.Next(8, 45)),
                    }
                    : usual
        );
        var finder = new AlertFinder(road.ReadAsync);
        static string[] InForce(IEnumerable<Alert> alerts) =>
            [
                .. alerts
                    .Where(each => each.End is null)
                    .Select(each => $"{each.Id} {string.Join(' ', each.Latest.Links)}"),
            ];

        var seen = 0;
        foreach (var known in Enumerable.Range(0, 30).Select(at => FiveMinutes.Containing(road.At("06:00")) + at))
        {
            var found = InForce(
                await finder.FindAsync(await road.AtAsync(known.End, TestContext.Current.CancellationToken), known)
            );
            Assert.Equal(InForce(await AlertsAsync(road, known)), found);
            seen += found.Length;
        }

        Assert.True(seen > 20);
    }

    [Fact]
    public void Blocked_lanes_on_a_freeway_with_a_daily_queue_are_found_within_five_minutes()
    {
        var ground = new ProvingGround(Scenario.Freeway(), (roads, incident, seed) =>
            new QueueTraffic(roads, incident, seed)
        );
        var trial = new AlertTrial(ground, ["f1-f2", "f3-f4", "f4-f5"], Enumerable.Range(301, 6));

        var score = trial.Score(trial.Alerts);

        Assert.InRange(score.FoundInTime, 5, 6);
        Assert.InRange(score.FalseAlarms, 0, 2);
    }

    private static async Task<List<Alert>> AlertsAsync(CommutingRoad road, FiveMinutes? known = null)
    {
        var model = (await road.AtAsync(null, default)).Model;
        var first = FiveMinutes.Containing(road.At("05:00"));
        return await AlertFinder.ScanAsync(
            model,
            road.ReadAllAsync(LinkState.DatesFor(model.Date)),
            first,
            known ?? first + 59
        );
    }
}
