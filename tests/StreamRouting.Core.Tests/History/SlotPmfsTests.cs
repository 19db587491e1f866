using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.History;

public sealed class SlotPmfsTests
{
    private static readonly RoadNetwork Road = TestMap.Draw("A->-B");

    [Fact]
    public void A_zero_between_good_readings_is_no_sample()
    {
        var pmf = Assert.Single(Pool([("2012-05-01T07:30", 100), ("2012-05-01T07:35", 0), ("2012-05-01T07:40", 100)]));

        Assert.Equal(
            (DayType.Weekday, new LocalTime(7, 30), new PooledTime(36, 2)),
            (pmf.DayType, pmf.Slot, Assert.Single(pmf.Times))
        );
    }

    [Fact]
    public void Weekends_and_holidays_are_kept_apart()
    {
        var pmfs = Pool([
            ("2012-05-25T08:00", 30),
            ("2012-05-26T08:00", 60),
            ("2012-05-27T08:00", 90),
            ("2012-05-28T08:00", 100),
        ]);

        Assert.Equal(
            [(DayType.Weekday, 120), (DayType.Saturday, 60), (DayType.Sunday, 40), (DayType.Holiday, 36)],
            pmfs.Select(pmf => (pmf.DayType, pmf.Times.Single().Seconds))
        );
    }

    [Fact]
    public void Slots_follow_the_local_clock_on_both_days_when_it_changes()
    {
        var autumn = Pool([("2012-11-04T01:30-07:00", 90), ("2012-11-04T01:30-08:00", 30), ("2012-11-04T23:55", 60)]);
        var spring = Pool([("2012-03-11T01:55", 90), ("2012-03-11T03:00", 30), ("2012-03-11T23:55", 60)]);

        Assert.Equal(
            [(new LocalTime(1, 30), 2), (new LocalTime(23, 30), 1)],
            autumn.Select(pmf => (pmf.Slot, pmf.Samples))
        );
        Assert.Equal(
            [new LocalTime(1, 30), new LocalTime(3, 0), new LocalTime(23, 30)],
            spring.Select(pmf => pmf.Slot)
        );
    }

    [Fact]
    public void An_incident_is_left_out()
    {
        var crash = new Incident(
            "crash",
            [new LinkId(0)],
            Road.At("2012-05-01T08:06"),
            Road.At("2012-05-01T08:09"),
            new Speed(10)
        );

        var pmf = Assert.Single(
            Pool([("2012-05-01T08:00", 60), ("2012-05-01T08:05", 10), ("2012-05-01T08:10", 60)], crash)
        );

        Assert.Equal(new PooledTime(60, 2), Assert.Single(pmf.Times));
    }

    [Fact]
    public void Binning_keeps_the_mean()
    {
        var random = new Random(1);
        var readings = Enumerable
            .Range(0, 300)
            .Select(at =>
                (
                    $"2012-05-{1 + (at / 100):00}T{at % 100 / 12:00}:{at % 100 % 12 * 5:00}",
                    8 + (110 * random.NextDouble())
                )
            )
            .ToArray();

        var times = Pool(readings).SelectMany(pmf => pmf.Times).ToList();

        Assert.InRange(times.Count, 50, 299);
        Assert.Equal(
            readings.Average(reading => 3600 / reading.Item2),
            times.Sum(time => time.Seconds * time.Count) / 300,
            0.02
        );
    }

    private static IReadOnlyList<SlotPmf> Pool((string Time, double Kph)[] readings, params Incident[] incidents)
    {
        var calendar = new TrafficCalendar(Road.TimeZone);
        var days = new RecordedDays(Road, calendar);
        Array.ForEach(readings, reading =>
            days.Add(new DetectorReading("AB", Road.At(reading.Time), new Speed(reading.Kph)))
        );
        return SlotPmfs.Pool(Road, calendar, 30, days.Seal().Read(days.Dates).Single(), incidents);
    }
}
