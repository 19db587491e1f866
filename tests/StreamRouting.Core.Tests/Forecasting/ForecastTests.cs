using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.Forecasting;

public class ForecastTests
{
    private const double Day = 24 * 60;

    [Fact]
    public void With_no_data_a_promise_is_free_flow_and_wide_and_says_so()
    {
        var estimate = new Town("A-B").Promise("A", "B");

        Assert.Equal((60, Basis.FreeFlow, false), (estimate.MeanSeconds, estimate.Basis, estimate.Calibrated));
        Assert.InRange(estimate.P95Seconds - estimate.P05Seconds, 40, 80);
    }

    [Theory]
    [InlineData(0, 200, "Live")]
    [InlineData(50, 129, "Live")] // 100 s × 2^(1/e), after one time constant.
    [InlineData(180, 100, "History")]
    public void A_deviation_fades_into_history(double inMinutes, double seconds, string basis)
    {
        var estimate = new Town("A-B").Past(2, (_, _) => 100).Live("AB", 200).Promise("A", "B", inMinutes);

        Assert.Equal((seconds, basis), (Math.Round(estimate.MeanSeconds), $"{estimate.Basis}"));
    }

    [Fact]
    public void A_dead_feed_fades_and_a_reading_from_the_future_is_ignored()
    {
        var town = new Town("A-B").Past(2, (_, _) => 100).Live("AB", 120, 200);

        town.Now = town.In(-5);
        Assert.Equal(120, town.Promise("A", "B").MeanSeconds, 0.1);
        town.Now = town.In(55);
        Assert.Equal(
            (129, Basis.History),
            (Math.Round(town.Promise("A", "B").MeanSeconds), town.Promise("A", "B").Basis)
        );
    }

    [Theory]
    [InlineData(0, 100, "History")]
    [InlineData(70, 100, "History")] // A wider slot.
    [InlineData(240, 60, "FreeFlow")]
    [InlineData(4 * Day, 80, "History")] // Sunday has its own.
    [InlineData(3 * Day, 80, "History")] // Saturday is like Sunday,
    [InlineData(12 * Day, 80, "History")] // and so is Memorial Day.
    [InlineData(7 * 52 * 10 * Day, 100, "History")]
    public void History_falls_back_on_wider_slots_then_similar_days_then_free_flow(
        double inMinutes,
        double seconds,
        string basis
    )
    {
        var town = new Town("A-B").Past(3, (_, at) => at is not { Hour: 8, Minute: < 30 } ? null
            : at.DayOfWeek == IsoDayOfWeek.Sunday ? 80
            : 100);

        var estimate = town.Promise("A", "B", inMinutes);

        Assert.Equal((seconds, basis), (Math.Round(estimate.MeanSeconds), $"{estimate.Basis}"));
    }

    [Fact]
    public void The_usual_time_is_the_plain_mean_of_like_days() =>
        Assert.Equal(
            180,
            new Town("A-B").Past(2, (_, at) => at.Day % 2 == 0 ? 300 : 60).Promise("A", "B").MeanSeconds,
            2.0
        );

    [Fact]
    public void The_rush_hour_stays_at_its_local_time_when_the_clocks_change()
    {
        var town = new Town("A-B");
        town.Now = town.Network.At("2012-03-12T08:30");
        town.Past(3, (_, at) => at.Hour == 8 ? 200 : 60);

        Assert.Equal(200, town.Promise("A", "B").MeanSeconds, 0.1);
        Assert.Equal(200, town.Promise("A", "B", 6 * Day).MeanSeconds, 0.1);
    }

    [Fact]
    public void A_reported_incident_stays_out_of_the_usual_history()
    {
        static Town Crashed() => new Town("A-B").Past(2, (_, at) => at is { Day: 15, Hour: 7 or 8 } ? 600 : 100);

        Assert.InRange(Crashed().Promise("A", "B").MeanSeconds, 300, 400);
        Assert.Equal(100, Crashed().Report("AB", -Day - 60, -Day + 60, kph: 6).Promise("A", "B").MeanSeconds, 0.1);
    }

    [Fact]
    public void A_state_spans_midnight_and_stops_at_what_is_known()
    {
        var town = new Town("A-B").Past(2, (_, at) => at.Minute == 55 ? null : 100 + at.Minute);
        var link = town.Network.FindLink("AB")!.Value;
        var known = FiveMinutes.Containing(town.Network.At("2012-05-15T00:05"));

        var state = LinkState.At(town.Network, link, town.Days.DaysOf(link, town.Days.Dates), known)!;

        Assert.Equal((known, 36), (state.Newest, state.Seconds.Length));
        Assert.Equal([150, float.NaN, 100, 105], state.Seconds[^4..].AsEnumerable());
        Assert.Null(LinkState.At(town.Network, link, town.Days.DaysOf(link, town.Days.Dates), known + 400));
    }

    [Fact]
    public void The_window_of_days_ends_at_the_newest_before_the_date()
    {
        var inputs = new Town("A-B").Past(3, (_, _) => 60).Inputs with { WindowDays = 2 };

        Assert.Equal([14, 15], inputs.DatesFor(new LocalDate(2030, 1, 1)).Select(date => date.Day));
        Assert.Equal([13], inputs.DatesFor(new LocalDate(2012, 5, 14)).Select(date => date.Day));
    }
}
