using NodaTime;
using StreamRouting.Core.History;

namespace StreamRouting.Core.Tests.History;

public sealed class EventClockTests
{
    private const int Year = 365 * 24 * 60;

    private static readonly Instant Start = Instant.FromUtc(2012, 5, 1, 0, 0);
    private static readonly Instant Wall = Instant.FromUtc(2026, 1, 1, 0, 0);

    [Fact]
    public void The_event_time_is_the_latest_reading_and_a_backfill_does_not_move_it() =>
        Assert.Equal(Minute(10), After([("a", 5), ("b", 10)], [("a", -Year), ("b", -Year)]).EventTime);

    [Theory]
    [InlineData(30)]
    [InlineData(Year)]
    public void One_clock_that_runs_ahead_moves_neither_now_nor_the_window(int minutesAhead)
    {
        var clock = After(
            [("a", 0), ("b", 0), ("wrong", minutesAhead)],
            [("a", 5), ("b", 5)],
            [("wrong", minutesAhead + 5)]
        );

        Assert.Equal((Minute(5), Minute(5)), (clock.EventTime, clock.SettledTime));
    }

    [Theory]
    [InlineData(228, 2)]
    [InlineData(228, 10)]
    [InlineData(228, 76)]
    [InlineData(3000, 1000)]
    public void No_minority_moves_now_or_the_window_in_any_order(int sensors, int wrong)
    {
        var random = new Random(wrong);
        int[] offsets = [60, -60, 1400, -Year];
        foreach (var (offset, isLive) in offsets.SelectMany(by => new[] { (by, true), (by, false) }))
        {
            var clock = EventClock.Unstarted;
            for (var minute = 0; minute <= 10; minute += 5)
            {
                var wall = isLive ? Minute(minute) : Wall;
                (string, int)[] round =
                [
                    .. Enumerable.Range(0, sensors).Select(at => ($"s{at}", minute + (at < wrong ? offset : 0))),
                ];
                var batches = round.Chunk(Math.Max(2, wrong / 2)).ToArray();
                random.Shuffle(batches.AsSpan(1));
                foreach (var batch in batches)
                {
                    clock = clock.After(Heard(batch), wall);

                    // The first sensors that a new store hears are all that it knows.
                    Assert.True(
                        minute == 0 || clock.EventTime == Minute(minute) || clock.EventTime == Minute(minute - 5)
                    );
                }

                Assert.Equal((Minute(minute), Minute(minute)), (clock.Now(wall, Duration.Zero), clock.SettledTime));
            }
        }
    }

    [Fact]
    public void A_sensor_that_goes_on_alone_is_believed_once_the_others_are_silent_and_until_they_return()
    {
        var later = Wall + Duration.FromMinutes(16);
        var ahead = After([("a", 0), ("b", 0), ("c", 0)], [("a", Year)]);
        Assert.Equal(Minute(0), ahead.EventTime);

        var alone = ahead.After(Heard([("a", Year)]), later);
        Assert.Equal((Minute(Year), Minute(0)), (alone.EventTime, alone.SettledTime));

        Assert.Equal(Minute(5), alone.After(Heard([("b", 5), ("c", 5)]), later).EventTime);
    }

    [Fact]
    public void After_a_replay_a_few_sensors_can_begin_another_recording_but_not_by_a_change_of_the_clocks()
    {
        var ended = After([("a", 0), ("b", 0), ("c", 0), ("d", 0), ("e", 0)]).AfterReplay();
        var another = ended.After(Heard([("a", 600), ("b", 600)]), Wall);

        Assert.Equal(Minute(0), ended.After(Heard([("a", 60), ("b", 60)]), Wall).EventTime);
        Assert.Equal((Minute(600), Minute(0)), (another.EventTime, another.SettledTime));
        Assert.Equal(Minute(5), another.After(Heard([("c", 5), ("d", 5), ("e", 5)]), Wall).EventTime);
    }

    [Fact]
    public void A_live_feed_needs_no_majority_and_a_larger_backfill_does_not_take_it_back()
    {
        var live = After([("a", 0), ("b", 0), ("c", 0)]).After(Heard([("a", Year)]), Minute(Year));
        var backfilled = live.After(Heard([("d", -9), ("e", -9), ("f", -9), ("g", -9)]), Minute(Year + 20));

        Assert.Equal((Minute(Year), Minute(Year)), (live.EventTime, backfilled.EventTime));
    }

    [Theory]
    [InlineData("b")]
    [InlineData(Sample.Probes)]
    public void A_lone_source_ahead_of_the_wall_clock_is_not_believed(string source)
    {
        var live = EventClock.Unstarted.After(Heard([("a", 0), (source, 0)]), wallClock: Minute(0));

        Assert.Equal(Minute(0), live.After(Heard([(source, 7 * 60)]), wallClock: Minute(1)).EventTime);
    }

    [Fact]
    public void The_settled_time_does_not_depend_on_the_order_of_arrival()
    {
        var random = new Random(1);
        var readings = Enumerable
            .Range(0, 2000)
            .Select(_ => (Sensor: $"s{random.Next(150)}", Minute: random.Next(100_000)))
            .ToArray();
        var expected = readings
            .GroupBy(reading => reading.Sensor)
            .Select(sensor => sensor.Max(reading => reading.Minute))
            .OrderDescending()
            .ElementAt(75);
        for (var round = 0; round < 5; round++)
        {
            random.Shuffle(readings);
            Assert.Equal(Minute(expected), After([.. readings.Select(reading => new[] { reading })]).SettledTime);
        }
    }

    [Fact]
    public void A_vehicle_whose_clock_is_in_the_future_moves_nothing_though_probes_are_the_only_source()
    {
        var clock = After([(Sample.Probes, 5)], [(Sample.Probes, 20 * Year)]);

        Assert.Equal((Minute(5), Minute(5)), (clock.EventTime, clock.SettledTime));
    }

    [Fact]
    public void A_recording_runs_on_only_while_it_is_served()
    {
        var clock = After([("a", 0)]);
        var later = Wall + Duration.FromHours(5);

        Assert.Equal(Minute(0), clock.Now(later, served: Duration.Zero));
        Assert.Equal(Minute(60), clock.Now(later, served: Duration.FromHours(1)));
    }

    [Fact]
    public void A_live_feed_that_dies_goes_stale_with_the_wall_clock()
    {
        var clock = EventClock.Unstarted.After(Heard([("a", 0)]), wallClock: Minute(6));

        Assert.Equal(Minute(300), clock.Now(Minute(300), served: Duration.Zero));
    }

    private static Instant Minute(int minute) => Start + Duration.FromMinutes(minute);

    private static Dictionary<string, Instant> Heard((string Sensor, int Minute)[] batch) =>
        batch.ToDictionary(each => each.Sensor, each => Minute(each.Minute));

    private static EventClock After(params (string, int)[][] batches) =>
        batches.Aggregate(EventClock.Unstarted, (clock, batch) => clock.After(Heard(batch), Wall));
}
