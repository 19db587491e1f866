using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.Forecasting;

// The road takes 60 s in free flow. A simulation says 100 or 200 s on weekdays from 07:00 to 13:00, and it is 08:00.
public sealed class SimulatedPriorTests
{
    private readonly Town town = new("A---B");

    [Theory]
    [InlineData(0, 150, nameof(Basis.Simulated))]
    [InlineData(6 * 60, 60, nameof(Basis.FreeFlow))]
    [InlineData(3 * 24 * 60, 60, nameof(Basis.FreeFlow))]
    public void It_stands_in_at_its_own_times_and_days(int inMinutes, double seconds, string basis) =>
        Check(inMinutes, seconds, basis);

    [Fact]
    public void A_recorded_day_replaces_it_only_where_it_has_readings()
    {
        town.Past(1, (_, time) => time.Hour is 7 or 8 ? 80 : null);

        Check(0, 80, nameof(Basis.History));
        Check(4 * 60, 150, nameof(Basis.Simulated));
    }

    [Fact]
    public void A_live_reading_overrides_it_and_then_fades_to_it()
    {
        town.Live("AB", 90);

        Check(0, 90, nameof(Basis.Live));
        Check(4 * 60, 150, nameof(Basis.Simulated));
    }

    private void Check(int inMinutes, double seconds, string basis)
    {
        var prior = new SimulatedPrior(town.Network);
        prior.Set(town.Network.LinkNamed("AB"), DayType.Weekday, [new(7 * 60, 13 * 60, [new(100, 5), new(200, 5)])]);
        var model = DayModel.Fit(
            town.Inputs with
            {
                Prior = prior,
            },
            town.Calendar.DateOf(town.Now),
            TestContext.Current.CancellationToken
        );

        TravelTimeEstimate estimate = town
            .Router.Route(
                town.Conditions with
                {
                    Model = model,
                },
                new NodeId(0),
                new NodeId(1),
                town.In(inMinutes),
                0,
                null
            )!
            .Estimate;

        Assert.Equal((seconds, basis), (Math.Round(estimate.MeanSeconds), $"{estimate.Basis}"));
    }
}
