using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.Forecasting;

public sealed class NowcastTests
{
    private static readonly Instant Now = Instant.FromUtc(2025, 3, 4, 8, 0);
    private static readonly Link Street = new("a", new(0), new(1), 1000, new Speed(60));

    [Theory]
    [InlineData(20, true, 180)] // 600 vehicles an hour at 20 km/h are 30 on the link.
    [InlineData(58, true, 60)] // Within the forecast's own error.
    [InlineData(20, false, 60)]
    public void A_queue_in_the_counts_is_forecast_at_once_and_then_fades(double kph, bool isLive, double seconds)
    {
        var forecast = Minute(isLive ? Basis.Live : Basis.History);

        Nowcast.Apply(Street, Counted(Street, 600, kph), FiveMinutes.Containing(Now), forecast);

        Assert.Equal(seconds, forecast.Seconds[0], 1.0);
        Assert.Equal(60, forecast.Seconds[^1], 1.0);
    }

    [Theory]
    [InlineData(60, 100)] // One car at a red light.
    [InlineData(300, 300)] // A few cars, on ice.
    public void Few_slow_vehicles_neither_make_a_queue_nor_hurry_the_forecast(double expected, double seconds) =>
        Assert.Equal(seconds, Counted(Street, 24, 12).SecondsOn(Street, expected)!.Value, 1.0);

    [Fact]
    public void A_jam_that_is_forecast_on_a_freeway_stands_while_the_counts_agree_with_the_present()
    {
        var freeway = Street with { FreeSpeed = new Speed(100) };
        var forecast = Minute(Basis.Live);
        forecast.Seconds[2] = 150;

        Nowcast.Apply(freeway, Counted(freeway, 3000, 60), FiveMinutes.Containing(Now), forecast);

        Assert.Equal(150, forecast.Seconds[2], 1.0);
    }

    [Fact]
    public void A_count_with_no_speed_does_not_clear_a_queue()
    {
        var flow = LinkFlow.After(Counted(Street, 600, 20), new(Now + Duration.FromMinutes(1), 600, 0), Street);

        Assert.Equal(180, flow.SecondsOn(Street, 60)!.Value, 1.0);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(60, false)]
    public void A_new_count_alone_makes_a_new_forecast_unless_its_clock_is_wrong(int minutesAhead, bool isUsed)
    {
        var town = new Town(Town.Square).Live("AB", 60);
        var link = town.Network.LinkNamed("AB");
        var conditions = town.Conditions;
        var before = Forecast.For(conditions, town.Now, 6);
        var flows = new LinkFlow?[town.Network.Links.Length];
        flows[link.Index] = Counted(town.Network[link], 600, town.Network[link].FreeSpeed.Kph / 3) with
        {
            Time = town.In(minutesAhead),
        };

        var after = Forecast.For(conditions with { Flows = flows }, town.Now, 6, before);

        Assert.Equal(isUsed, after.SecondsOf(link)[0] > 2 * before.SecondsOf(link)[0]);
    }

    [Fact]
    public void Only_a_busy_street_makes_drivers_miss_green_lights()
    {
        var freeway = Street with { FreeSpeed = new Speed(100) };

        Assert.InRange(SignalQueues.DelayOn(Street, Counted(Street, 100, 40)), 0, 1);
        Assert.InRange(SignalQueues.DelayOn(Street, Counted(Street, 750, 40)), 25, 40);
        Assert.Equal(0, SignalQueues.DelayOn(freeway, Counted(freeway, 3800, 60)));
    }

    [Fact]
    public void Missed_cycles_add_the_variance_of_a_Poisson_count()
    {
        var random = new Random(1);
        double Waited() => 120 * Enumerable.Range(0, 200).Count(_ => random.NextDouble() < 60.0 / 120 / 200);
        var sd = Math.Sqrt(Enumerable.Range(0, 4000).Average(_ => Math.Pow(Waited() - 60, 2)));

        var time = SignalQueues.AddTo(new(Math.Log(1200), 0.001, 0.001, ErrorDistribution.Normal), delaySeconds: 60);

        Assert.Equal(sd, time.Moments().Sd, 0.05 * sd);
    }

    [Theory]
    [InlineData(2, 2000, 0, true)]
    [InlineData(2, 1400, 0, false)]
    [InlineData(2, 2000, 600, false)] // The excess is seen to leave by the side road.
    [InlineData(4, 3400, 0, false)] // The road carries more than its lanes suggest, and keeps them.
    public void An_uncounted_lane_drop_is_a_bottleneck_where_more_arrive_than_it_carries(
        int lanes,
        double arriving,
        double leaving,
        bool isBottleneck
    )
    {
        Link[] links =
        [
            Street with
            {
                Lanes = 4,
            },
            Street with
            {
                Id = "on",
                From = new(1),
                To = new(2),
                Lanes = lanes,
            },
            Street with
            {
                Id = "side",
                From = new(1),
                To = new(3),
                Lanes = 1,
            },
        ];
        var network = new RoadNetwork(
            Enumerable.Range(0, 4).Select(at => new Node($"{at}", null, null)),
            links,
            [],
            DateTimeZone.Utc
        );
        var flows = new LinkFlows(
            network,
            Now,
            [Counted(links[0], arriving, 60), null, Counted(links[2], leaving, 60)]
        );

        Assert.Equal(isBottleneck, flows.IsBottleneck(new(1)));
    }

    private static LinkFlow Counted(Link link, double perHour, double kph) =>
        LinkFlow.After(null, new(Now, perHour, (int)(3_600_000 / kph)), link);

    private static LinkForecast Minute(Basis basis) =>
        new([.. Enumerable.Repeat(60f, 24)], [.. Enumerable.Repeat(new ForecastUncertainty(0.1f, 1, basis), 24)]);
}
