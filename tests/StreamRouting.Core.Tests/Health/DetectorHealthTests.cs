using NodaTime;
using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.Health;

public class DetectorHealthTests
{
    private static readonly LocalDay Day = new TrafficCalendar(TestMap.LosAngeles).Day(new LocalDate(2012, 5, 16));

    private readonly Random random = new(1);
    private readonly LinkDay day = new(Day);

    [Theory]
    [InlineData("Stuck", 88.0, null, null, "88 km/h for 8 hours")]
    [InlineData("ImpossibleValues", 900.0, null, null, "impossible")]
    [InlineData("ZeroOccupancy", double.NaN, 900.0, 0.0, "59 %")]
    [InlineData("HighOccupancy", double.NaN, 900.0, 0.8, "above 0.7")]
    [InlineData("OccupancyWithoutFlow", double.NaN, 0.0, 0.1, "counted no vehicle")]
    public void A_sick_detector_is_named_and_left_out_and_returns_by_itself(
        string state,
        double kph,
        double? flow,
        double? occupancy,
        string reason
    )
    {
        Record(0, 7, () => (Lively(), 900, Jitter(0.1)));
        Record(7, 15, () => (double.IsNaN(kph) ? Lively() : kph, flow, Jitter(occupancy)));
        Record(15, 17, () => (Lively(), 900, Jitter(0.1)));

        Assert.Equal((state, true), ($"{VerdictAt(15).State}", VerdictAt(15).LeftOut));
        Assert.Contains(reason, VerdictAt(15).Reason);
        Assert.False(IsUsedAt(15));
        Assert.Equal(DetectorState.Healthy, VerdictAt(17).State);
        Assert.True(IsUsedAt(17));
    }

    [Fact]
    public void One_occupancy_is_a_fault_only_after_four_hours()
    {
        Record(6, 10, () => (Lively(), 900, 0.12));

        Assert.Equal(
            (DetectorState.Healthy, DetectorState.StuckOccupancy),
            (VerdictAt(9.9).State, VerdictAt(10).State)
        );
    }

    [Theory]
    [InlineData(0.0, 0.0, 0.95)]
    [InlineData(4.0, 100.0, 0.8)]
    [InlineData(5.0, null, null)]
    public void Three_hours_of_standstill_are_no_fault(double kph, double? flow, double? occupancy)
    {
        Record(0, 7, () => (Lively(), 900, Jitter(0.1)));
        Record(7, 10, () => (kph, flow, occupancy));
        Record(10, 11, () => (Lively(), 900, Jitter(0.1)));

        Assert.All(new[] { 8, 10, 10.2 }, hour => Assert.Equal(DetectorState.Healthy, VerdictAt(hour).State));
        Assert.Equal(11 * 12, Paces(11).Count(double.IsFinite));
    }

    [Fact]
    public void A_speed_that_has_never_varied_is_named_but_kept()
    {
        Record(0, 24, () => (100, null, null));

        Assert.Equal((DetectorState.Stuck, false), (VerdictAt(24).State, VerdictAt(24).LeftOut));
        Assert.Equal(288, Paces(24).Count(double.IsFinite));
    }

    [Fact]
    public void A_zero_between_two_speeds_masks_nothing_and_a_day_of_zeros_is_named()
    {
        var speeds = new Queue<double>([100, 0, 100]);
        Record(0, 0.25, () => (speeds.Dequeue(), null, null));
        Record(0, 24, () => (0, null, null), "dead");

        Assert.Equal([36, 36], Paces(24).Where(double.IsFinite).Select(pace => Math.Round(1000 * pace)));
        Assert.Equal(DetectorState.ImpossibleValues, DetectorHealth.Judge("dead", [day], Day.Last).State);
    }

    [Fact]
    public void Silence_and_sparse_data_are_named()
    {
        foreach (var hour in new[] { 6, 7, 8 })
        {
            Record(hour, hour + 0.25, () => (Lively(), null, null));
        }

        Assert.Equal(DetectorState.NoData, VerdictAt(5).State);
        Assert.Equal(
            new DetectorVerdict(
                DetectorState.TooLittleData,
                "It reported in 9 of the last 27 five-minute intervals.",
                false
            ),
            VerdictAt(8.25)
        );
        Assert.Equal("It has sent nothing for 3 hours.", VerdictAt(11.25).Reason);
    }

    [Fact]
    public void Detectors_weigh_alike_and_a_lone_probe_far_less()
    {
        Record(0, 1, () => (100, null, null));
        Record(0, 1, () => (50, null, null), "other");
        Assert.Equal(0.054, Paces(1)[0], 1e-6);

        Record(0, 1, () => (10, null, null), Sample.Probes);
        Assert.Equal((0.108 + (0.36 / 6)) / (2 + (1 / 6.0)), Paces(1)[0], 1e-6);
    }

    private static FiveMinutes Before(double hour) => Day.First + ((int)(hour * 12) - 1);

    private double Lively() => 90 + (10 * random.NextDouble());

    private double? Jitter(double? occupancy) => occupancy * (1 + (0.1 * random.NextDouble()));

    private DetectorVerdict VerdictAt(double hour) => DetectorHealth.Judge("loop", [day], Before(hour));

    private double[] Paces(double hour) => LinkPaces.Of(day, null, Before(hour));

    private bool IsUsedAt(double hour) => double.IsFinite(Paces(hour)[Before(hour) - Day.First]);

    private void Record(
        double fromHour,
        double toHour,
        Func<(double Kph, double? Flow, double? Occupancy)> read,
        string source = "loop"
    )
    {
        for (var at = (int)(fromHour * 12); at < toHour * 12; at++)
        {
            var (kph, flow, occupancy) = read();
            var time = (Day.First + at).Start;
            var sample = ReadingValidator
                .Validate(new DetectorReading(source, time, new Speed(kph), flow, occupancy), time)
                .Sample!.Value;
            day.CellsOf(source)[at] = default(Cell).Add(sample);
        }
    }
}
