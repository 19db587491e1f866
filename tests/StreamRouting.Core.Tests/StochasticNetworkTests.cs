namespace StreamRouting.Core.Tests;

public sealed class StochasticNetworkTests
{
    // Seok (2005), Table 3.8: the policy takes 5.5 steps where the best fixed path takes 7.5.
    [Fact]
    public void The_policy_chooses_by_the_step_at_which_the_traveller_arrives()
    {
        var policy = new StochasticNetwork()
            .AddArc("a", "1", "2", (1, 0.5), (3, 0.5))
            .AddArc("b", "2", "3", (4, 0.6), (6, 0.4))
            .ChangeTimes("b", 3, (5, 0.4), (7, 0.6))
            .AddArc("c", "2", "3", (4, 1))
            .ChangeTimes("c", 3, (9, 1))
            .AddArc("d", "2", "3", (8, 0.7), (12, 0.3))
            .ChangeTimes("d", 3, (3, 1))
            .Solve("3");

        Assert.Equal(new PolicyChoice("a", 5.5, 0.25), policy.At("1", 0));
        Assert.Equal(("c", "d", null), (policy.At("2", 1)?.Arc, policy.At("2", 99)?.Arc, policy.At("3", 0)));
    }

    [Fact]
    public void A_cautious_traveller_takes_the_steady_arc_and_a_dead_end_has_no_choice()
    {
        var network = new StochasticNetwork()
            .AddArc("bridge", "home", "work", (2, 0.5), (8, 0.5))
            .AddArc("tunnel", "home", "work", (6, 1))
            .AddArc("lane", "home", "pier", (1, 1));

        Assert.Equal(new PolicyChoice("bridge", 5, 9), network.Solve("work").At("home", step: 0));
        Assert.Equal(new PolicyChoice("tunnel", 6, 0), network.Solve("work", alpha: 1).At("home", step: 0));
        Assert.Null(network.Solve("work").At("pier", 0));
    }

    [Theory]
    [InlineData(0, 1.0)]
    [InlineData(1, 0.9)]
    [InlineData(1, double.NaN)]
    public void A_PMF_that_is_none_is_refused(int steps, double probability) =>
        Assert.Throws<ArgumentException>(() => new StochasticNetwork().AddArc("a", "1", "2", (steps, probability)));
}
