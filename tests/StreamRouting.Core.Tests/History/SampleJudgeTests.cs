using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.History;

public sealed class SampleJudgeTests
{
    private static readonly Instant Now = Instant.FromUtc(2026, 1, 1, 0, 0);

    [Theory]
    [InlineData(100.0, null, 36_000)]
    [InlineData(0.01, null, 3_600_000)] // As 1 km/h, so that nothing is endless.
    [InlineData(0.0, 0.9, 1_200_000)] // Covered and not moving: a standstill.
    [InlineData(0.0, 0.0, 0)] // Nobody passed.
    [InlineData(null, 0.1, 0)]
    public void A_speed_becomes_a_pace(double? kph, double? occupancy, int pace)
    {
        var verdict = Judge(kph, occupancy);

        Assert.Equal((null, pace), (verdict.Rejection, verdict.Sample!.Value.Pace));
    }

    [Theory]
    [InlineData(0.0, null, Rejection.NoSpeed)]
    [InlineData(-1.609, null, Rejection.NoSpeed)]
    [InlineData(null, null, Rejection.NoSpeed)]
    [InlineData(251.0, null, Rejection.ImpossibleSpeed)]
    [InlineData(-40.0, 0.1, Rejection.ImpossibleSpeed)]
    [InlineData(double.NaN, null, Rejection.ImpossibleSpeed)]
    [InlineData(50.0, 12.0, Rejection.ImpossibleValue)]
    public void A_bad_value_is_rejected_and_held_against_the_detector(double? kph, double? occupancy, string reason)
    {
        var verdict = Judge(kph, occupancy);

        Assert.Equal(reason, verdict.Rejection?.Reason);
        Assert.Equal(new Sample(Now.ToUnixTimeMilliseconds(), 0, Marks: SampleMarks.Faulty), verdict.Sample);
    }

    [Theory]
    [InlineData(1970)]
    [InlineData(2099)]
    public void An_impossible_time_leaves_nothing_to_store(int year)
    {
        var verdict = ReadingValidator.Validate(
            new DetectorReading("s", Instant.FromUtc(year, 1, 1, 0, 0), new Speed(50)),
            Now
        );

        Assert.Equal((null, Rejection.ImpossibleTime), (verdict.Sample, verdict.Rejection?.Reason));
    }

    private static ValidatedSample Judge(double? kph, double? occupancy) =>
        ReadingValidator.Validate(
            new DetectorReading("s", Now, kph is { } value ? new Speed(value) : null, Occupancy: occupancy),
            Now
        );
}
