using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Matching;

public sealed class ProbeTrackerTests
{
    private static readonly Instant Start = Instant.FromUtc(2025, 3, 4, 8, 0);

    // Every link is 1 km, as it is drawn.
    private static readonly RoadNetwork Town = TestMap.Draw(
        """
        A---B---C
            |   |
            D---E
        """,
        "ABD"
    );

    private readonly Random random = new(1);

    [Fact]
    public void Each_link_gets_the_speed_at_which_it_was_driven()
    {
        var speeds = Speeds(Town, Drive(Town, 15, 0, ("AB", 60), ("BC", 10), ("CE", 60)));

        Assert.Equal(["AB", "BC", "CE"], speeds.Keys);
        Assert.Equal([60, 10, 60], speeds.Values.Select(kph => Math.Round(kph)));
    }

    [Fact]
    public void Noise_does_not_turn_a_crawling_vehicle_round()
    {
        var speeds = Speeds(Town, Drive(Town, 15, 15, ("CB", 6), ("BA", 6)));

        Assert.Equal(["CB", "BA"], speeds.Keys);
        Assert.All(speeds.Values, kph => Assert.InRange(kph, 5.4, 6.6));
    }

    [Theory]
    [InlineData("east", 100)]
    [InlineData("west", 100)]
    [InlineData("frontage", 35)]
    public void Two_carriageways_and_a_frontage_road_are_told_apart(string road, double kph)
    {
        // Three kilometres side by side: eastbound, with westbound 20 m to its north and the frontage road 25 m to its
        // south.
        var plane = new LocalPlane(new GeoPoint(7, 45));
        Node[] nodes =
        [
            .. new[] { 0, 20, -25 }.SelectMany(
                north => new[] { 0, 3000 },
                (north, east) => new Node($"{east},{north}", null, plane.ToPlace(east, north))
            ),
        ];
        Link[] links =
        [
            new("east", new(0), new(1), 3000, new(110)),
            new("west", new(3), new(2), 3000, new(110)),
            new("frontage", new(4), new(5), 3000, new(40)),
        ];
        var corridor = new RoadNetwork(nodes, links, [], DateTimeZone.Utc);

        var pieces = Enumerable
            .Range(0, 40)
            .SelectMany(_ => Track(corridor, Drive(corridor, 15, 15, (road, kph))))
            .ToList();

        Assert.InRange(pieces.Count(piece => corridor[piece.Link].Id == road), Math.Max(300, 0.97 * pieces.Count), 400);
    }

    [Fact]
    public void Between_sparse_fixes_the_way_taken_is_a_legal_one()
    {
        var fixes = Drive(Town, 15, 0, ("AB", 60), ("BC", 60), ("CE", 60), ("ED", 60));

        // From A's end of AB to D's end of ED, the short way is by the banned turn.
        Assert.DoesNotContain("BD", Speeds(Town, [fixes[0], fixes[1], fixes[^2], fixes[^1]]).Keys);
    }

    [Fact]
    public void Nothing_is_guessed_across_a_long_silence()
    {
        var fixes = Drive(Town, 15, 0, ("AB", 60), ("BC", 6), ("CE", 60));

        var speeds = Speeds(Town, fixes.Where(fix => (fix.Time - Start).TotalSeconds is <= 60 or >= 660));

        Assert.Equal([("AB", 60), ("CE", 60)], speeds.Select(link => (link.Key, Math.Round(link.Value))));
    }

    [Fact]
    public void A_parked_vehicle_is_no_jam()
    {
        var drive = Drive(Town, 15, 0, ("AB", 60), ("BC", 60));
        var hour = Duration.FromHours(1);
        var parked = Enumerable
            .Range(1, 240)
            .Select(count =>
                drive[2] with
                {
                    Time = drive[2].Time + (hour * count / 240),
                    Position = SimulatedDrive.Blur(drive[2].Position, 15, random),
                }
            )
            .ToList();

        var pieces = Track(
            Town,
            [.. drive[..3], .. parked, .. drive[3..].Select(fix => fix with { Time = fix.Time + hour })]
        );

        Assert.Empty(Track(Town, parked));
        Assert.Equal(["AB", "BC"], pieces.Select(piece => Town[piece.Link].Id).Distinct());
        Assert.All(pieces, piece => Assert.InRange(3_600_000.0 / piece.Sample.Pace, 15, 70));
    }

    [Fact]
    public void A_wait_at_a_light_counts()
    {
        var drive = Drive(Town, 15, 0, ("AB", 60), ("BC", 60));
        var waiting = Enumerable
            .Range(1, 4)
            .Select(count => drive[2] with { Time = drive[2].Time + Duration.FromSeconds(15 * count) });

        var speeds = Speeds(
            Town,
            [
                .. drive[..3],
                .. waiting,
                .. drive[3..].Select(fix => fix with { Time = fix.Time + Duration.FromMinutes(1) }),
            ]
        );

        Assert.Equal(30, speeds["AB"], 0.5);
    }

    [Fact]
    public void Duplicates_swapped_fixes_and_a_glitch_change_nothing()
    {
        var clean = Drive(Town, 15, 10, ("AB", 30), ("BC", 30), ("CE", 30));
        var glitch = clean[^1] with { Time = clean[3].Time + Duration.FromSeconds(7) };
        List<ProbeFix> messy =
        [
            clean[1],
            clean[0],
            clean[2],
            clean[2],
            clean[3],
            glitch,
            clean[6],
            clean[4],
            clean[5],
            .. clean[6..],
            clean[9],
        ];

        Assert.Equal(Track(Town, clean), Track(Town, messy));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_jump_into_a_side_road_is_no_drive(int fixes)
    {
        var drive = Drive(Town, 15, 0, ("AB", 40), ("BC", 40));
        var sideRoad = Drive(Town, 15, 0, ("BD", 40))[1].Position;

        var speeds = Speeds(
            Town,
            drive.Select((fix, at) => at >= 6 && at < 6 + fixes ? fix with { Position = sideRoad } : fix)
        );

        Assert.Equal([("AB", 40), ("BC", 40)], speeds.Select(link => (link.Key, Math.Round(link.Value))));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(6)]
    [InlineData(14)]
    public void A_frozen_receiver_is_no_jam(int fixes)
    {
        var drive = Drive(Town, 15, 0, ("AB", 40), ("BC", 40), ("CE", 40));

        var paces = Track(
            Town,
            drive.Select((fix, at) => at > 2 && at <= 2 + fixes ? fix with { Position = drive[2].Position } : fix)
        );

        Assert.Equal(9, paces.Count);
        Assert.All(paces, pace => Assert.InRange(3_600_000.0 / pace.Sample.Pace, 36, 44));
    }

    [Fact]
    public void A_receiver_that_drifts_off_the_road_and_back_changes_no_speed()
    {
        var drive = Drive(Town, 15, 0, ("AB", 30), ("BC", 30));
        GeoPoint Drifted(ProbeFix fix, int at) =>
            new LocalPlane(fix.Position).ToPlace(0, -90 * double.SinPi(at / 16.0));

        var speeds = Speeds(Town, drive.Select((fix, at) => fix with { Position = Drifted(fix, at) }));

        Assert.Equal([("AB", 30), ("BC", 30)], speeds.Select(link => (link.Key, Math.Round(link.Value))));
    }

    [Fact]
    public void A_parked_receiver_that_drifts_gives_no_pace()
    {
        var parked = Drive(Town, 15, 0, ("AB", 30))[4];
        var plane = new LocalPlane(parked.Position);

        var fixes = Enumerable
            .Range(0, 400)
            .Select(at =>
                parked with
                {
                    Time = Start + Duration.FromSeconds(15 * at),
                    Position = SimulatedDrive.Blur(plane.ToPlace(40 * double.SinPi(at / 30.0), 0), 5, random),
                }
            );

        Assert.Empty(Track(Town, fixes));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(270)]
    public void A_heading_that_never_changes_is_ignored(double heading)
    {
        var drive = Drive(Town, 5, 0, ("AB", 36), ("BC", 36), ("CE", 36));

        Assert.Equal(Track(Town, drive), Track(Town, drive.Select(fix => fix with { Heading = heading })));
    }

    [Fact]
    public void A_trail_and_its_paces_both_keep_the_whole_time_of_a_drive_with_stops()
    {
        // The car waits 45 s after every 20 fixes, wherever that is.
        var moving = Drive(Town, 5, 0, ("AB", 40), ("BC", 25), ("CE", 40));
        var fixes = moving
            .SelectMany((fix, at) => Enumerable.Repeat(fix, at % 20 == 17 ? 10 : 1))
            .Select(
                (fix, at) =>
                    fix with
                    {
                        Time = Start + Duration.FromSeconds(5 * at),
                        Position = SimulatedDrive.Blur(fix.Position, 3, random),
                    }
            )
            .ToList();
        var trails = new List<MatchedTrail>();
        var tracker = new ProbeTracker(Town, new(), trails.Add);

        List<LinkSample> paces = [.. fixes.SelectMany(tracker.Add), .. tracker.Flush()];

        var legs = Assert.Single(trails).Legs;
        var seconds = (fixes[^1].Time - Start).TotalSeconds;
        Assert.Equal((Start, fixes[^1].Time), (legs[0].Start, legs[^1].End));
        Assert.Equal(seconds, legs.Sum(leg => (leg.End - leg.Start).TotalSeconds));
        Assert.Equal(
            seconds,
            paces.GroupBy(pace => pace.Link).Sum(link => link.Average(pace => pace.Sample.Pace) / 1000),
            0.02 * seconds
        );
    }

    [Fact]
    public void A_fix_says_what_became_of_it()
    {
        var tracker = new ProbeTracker(Town, new());
        var drive = Drive(Town, 15, 0, ("AB", 20), ("BC", 20));
        FixOutcome Outcome(ProbeFix fix)
        {
            tracker.Add(fix, out var outcome);
            return outcome;
        }

        Assert.Equal(FixOutcome.OffNetwork, Outcome(drive[0] with { Position = new(0, 0) }));
        Assert.Equal(FixOutcome.OffNetwork, Outcome(drive[0] with { Position = new(double.NaN, 1e300) }));
        Assert.Equal(0, tracker.Vehicles);
        Assert.All(drive[..12], fix => Assert.Equal(FixOutcome.Used, Outcome(fix)));
        Assert.Equal([FixOutcome.Repeated, FixOutcome.Late], [Outcome(drive[11]), Outcome(drive[1])]);
    }

    [Fact]
    public void Beyond_the_limit_the_quietest_vehicle_is_finished_and_its_paces_are_kept()
    {
        var tracker = new ProbeTracker(Town, new() { MaxVehicles = 3 });
        var drive = Drive(Town, 15, 0, ("AB", 60));

        var pieces = Enumerable
            .Range(0, 10)
            .SelectMany(car => drive.SelectMany(fix => tracker.Add(fix with { VehicleId = $"{car}" })))
            .ToList();

        Assert.Equal(3, tracker.Vehicles);
        Assert.Equal((7 * 3, 3 * 3), (pieces.Count, tracker.Flush().Count));
    }

    [Fact]
    public void A_silent_vehicle_is_finished_by_the_receiving_clock_and_not_by_the_times_of_others()
    {
        var tracker = new ProbeTracker(Town, new());
        var drive = Drive(Town, 15, 0, ("AB", 60));
        drive.ForEach(fix => tracker.Add(fix, new FixReceipt(0, Start), out _));
        var later = drive[0] with { VehicleId = "later", Time = Start + Duration.FromHours(1) };

        Assert.Empty(tracker.Add(later, new FixReceipt(0, Start), out _));
        Assert.Empty(tracker.EndSilent(Start + Duration.FromMinutes(5)));
        Assert.Equal(3, tracker.EndSilent(Start + Duration.FromMinutes(6)).Count);
    }

    private static List<LinkSample> Track(RoadNetwork network, IEnumerable<ProbeFix> fixes)
    {
        var tracker = new ProbeTracker(network, new ProbeLimits());
        return [.. fixes.SelectMany(tracker.Add), .. tracker.Flush()];
    }

    private static Dictionary<string, double> Speeds(RoadNetwork network, IEnumerable<ProbeFix> fixes) =>
        Track(network, fixes)
            .GroupBy(piece => network[piece.Link].Id, piece => piece.Sample.Pace)
            .ToDictionary(link => link.Key, paces => 3_600_000 / paces.Average());

    private List<ProbeFix> Drive(
        RoadNetwork network,
        double everySeconds,
        double noiseMetres,
        params (string Link, double Kph)[] route
    ) =>
        new SimulatedDrive(network, [.. route.Select(step => network.LinkNamed(step.Link))], link => new Speed(
            route.First(step => step.Link == network[link].Id).Kph
        )).Fixes("car", Start, everySeconds, noiseMetres, random);
}
