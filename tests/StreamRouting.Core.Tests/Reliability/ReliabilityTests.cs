using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Reliability;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.Reliability;

public sealed class ReliabilityTests
{
    private static readonly TrafficCalendar Calendar = new(TestMap.LosAngeles);

    [Fact]
    public void The_ratios_are_of_quarter_hour_averages_by_nearest_rank()
    {
        // Twenty quarters from 10:00 on a Tuesday average 100, 110 ... 290 s, each with one interval missing.
        var measures = Of(1, at => at is >= 120 and < 180
                ? (at % 3) switch
                {
                    0 => double.NaN,
                    1 => -5,
                    _ => 5,
                }
                    + 100
                    + (10 * ((at - 120) / 3))
                : double.NaN);

        Assert.Equal(KeyValuePair.Create(ReportingPeriod.Midday, 1.32), Assert.Single(measures.Lottr)); // 250 / 190
        Assert.Equal(
            (20, 1.47, 2.8, 0.44, true),
            (measures.Samples, measures.WorstTttr, measures.PlanningTimeIndex, measures.BufferIndex, measures.Reliable)
        );
    }

    [Theory]
    [InlineData(1, 5, "Overnight")]
    [InlineData(1, 6, "Morning")]
    [InlineData(1, 15, "Midday")]
    [InlineData(1, 16, "Evening")]
    [InlineData(1, 20, "Overnight")]
    [InlineData(5, 19, "Weekend")]
    [InlineData(6, 20, "Overnight")]
    public void Each_hour_falls_in_its_period_and_the_night_has_no_LOTTR(int dayOfMay, int hour, string period)
    {
        var measures = Of(dayOfMay, at => at / 12 == hour ? 100 : double.NaN);

        Assert.Equal(
            (period, period == "Overnight" ? null : true),
            ($"{Assert.Single(measures.Tttr).Key}", measures.Reliable)
        );
    }

    [Fact]
    public void Exactly_one_and_a_half_is_not_reliable() => Assert.False(Of(1, at => at / 12 != 7 ? double.NaN
                : at % 12 < 6 ? 100
                : 150).Reliable);

    private static ReliabilityMeasures Of(int dayOfMay, Func<int, double> seconds) =>
        ReliabilityMeasures.Of(
            Calendar,
            [
                new DayTimes(
                    Calendar.Day(new LocalDate(2012, 5, dayOfMay)),
                    [.. Enumerable.Range(0, 288).Select(seconds)]
                ),
            ],
            100
        );
}
