using NodaTime;
using StreamRouting.Core.Guidance;
using StreamRouting.TestSupport.ClosedLoop;

namespace StreamRouting.Core.Tests.Guidance;

/// <summary>Drivers in a queue model follow the advice, and their speeds and counts come back as readings.</summary>
public sealed class ClosedLoopTests
{
    private static readonly PlanningOptions Options = new() { Horizon = Duration.FromMinutes(30), Threads = 1 };
    private static readonly ProvingGround Corridor = new(Scenario.Corridor(), (scenario, incident, seed) =>
        new QueueTraffic(scenario, incident, seed)
    );

    [Fact]
    public void One_link_for_everybody_jams_the_peak_and_a_split_does_not()
    {
        var unguided = Trip(Corridor, () => null, 0);

        Assert.True(Trip(Corridor, () => Following(Corridor, Options with { SplitMargin = 0 }), 1) > 1.2 * unguided);
        Assert.InRange(Trip(Corridor, () => Following(Corridor), 0.3), 0, 1.02 * unguided);
        Assert.InRange(Trip(Corridor, () => Following(Corridor), 1), 0, 1.02 * unguided);
    }

    [Fact]
    public void Past_a_blocked_lane_everyone_following_saves_a_fifth_and_rivals_the_plain_split()
    {
        var ours = Trip(Corridor, () => Following(Corridor), 1, incident: true);

        Assert.InRange(ours, 0, 0.8 * Trip(Corridor, () => null, 0, incident: true));
        Assert.InRange(ours, 0, 1.1 * Trip(Corridor, () => new PlainSplit(Corridor.Scenario), 1, incident: true));
    }

    [Fact]
    public void On_speeds_alone_a_split_undoes_most_of_the_harm()
    {
        var ground = Corridor.SeenAs(Corridor.Scenario with { HasFlows = false });

        var unsplit = Trip(ground, () => Following(ground, Options with { SplitMargin = 0 }), 1);

        Assert.InRange(Trip(ground, () => Following(ground), 1), 0, 0.65 * unsplit);
    }

    [Fact]
    public void With_few_detectors_a_split_foresees_the_queues_that_none_of_them_shows()
    {
        var ground = Corridor.SeenAs(Corridor.Scenario.WithFewDetectors());

        var unsplit = Trip(ground, () => Following(ground, Options with { SplitMargin = 0 }), 1);

        Assert.InRange(Trip(ground, () => Following(ground), 1), 0, 0.7 * unsplit);
    }

    [Fact]
    public void Open_trips_are_spread_by_the_service() =>
        Assert.InRange(
            Trip(Corridor, () => new TripOpeners(Corridor.Model, Options), 1),
            0,
            1.02 * Trip(Corridor, () => null, 0)
        );

    [Fact]
    public void Splits_stop_once_the_counts_show_that_nobody_follows()
    {
        var ignored = Following(Corridor);
        var followed = Following(Corridor);

        Corridor.Run(ignored, 0, incident: false, seed: 1);
        Corridor.Run(followed, 1, incident: false, seed: 1);

        Assert.InRange(ignored.Splits, 0, followed.Splits / 3);
    }

    private static Subscribers Following(ProvingGround ground, PlanningOptions? options = null) =>
        new(ground.Scenario, ground.Model, options ?? Options);

    private static double Trip(ProvingGround ground, Func<IAdviser?> adviser, double share, bool incident = false) =>
        Enumerable.Range(1, 2).Average(seed => ground.Run(adviser(), share, incident, seed).All);
}
