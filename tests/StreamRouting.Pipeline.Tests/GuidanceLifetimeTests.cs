using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Planning;

namespace StreamRouting.Pipeline.Tests;

public sealed class GuidanceLifetimeTests
{
    private static readonly DateTimeOffset Wall = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    [Fact]
    public void Advice_lapses_in_a_view_unless_a_heartbeat_renews_it()
    {
        var clock = new Clock();
        var view = new GuidanceView(clock);
        view.Apply(After(0).Of(At("A", "AB")));

        clock.Seconds = 29;
        Assert.Equal("AB", view.Find("reliable", "D", "A")?.NextLink);
        clock.Seconds = 31;
        view.Apply(After(20).Heartbeat("fastest", "D"));
        Assert.Null(view.Find("reliable", "D", "A"));
        Assert.Empty(view.Current);
        view.Apply(After(20).Heartbeat("reliable", "D"));

        Assert.Equal("AB", Assert.Single(view.Current).NextLink);
    }

    [Fact]
    public void Advice_for_an_approach_comes_before_that_for_the_node()
    {
        var view = new GuidanceView(new Clock());
        view.Apply(After(0).Of(At("A", "AB")));
        view.Apply(After(0).Of(At("A", "AC")) with { FromLink = "BA" });

        Assert.Equal(
            ("AC", "AB"),
            (view.Find("reliable", "D", "A", "BA")?.NextLink, view.Find("reliable", "D", "A", "CA")?.NextLink)
        );
    }

    [Fact]
    public void Advice_that_is_removed_from_a_view_is_withdrawn_once()
    {
        var view = new GuidanceView(new Clock());
        var advice = After(0).Of(At("A", "AB"));
        view.Apply(advice);

        Assert.Equal(advice.Key, view.Remove(advice.Key)?.Key);
        Assert.Null(view.Remove(advice.Key));
        Assert.Empty(view.Current);
    }

    [Fact]
    public void While_nothing_changes_only_heartbeats_are_sent_until_all_is_repeated()
    {
        var board = new GuidanceOutbox("D", [Profile.Reliable], new([], []));
        (int, int) Sent(int seconds, params Advice[] changes) =>
            board.Post(changes, After(seconds)).Messages is var sent
                ? (sent.Advice.Count, sent.Heartbeats.Count)
                : default;

        Assert.Equal(
            [(2, 1), (0, 0), (0, 1), (1, 0), (2, 1)],
            [Sent(0, At("A", "AB"), At("B", "BD")), Sent(7), Sent(8), Sent(9, At("A", "AC")), Sent(600)]
        );
    }

    [Fact]
    public void What_the_last_planner_left_and_this_one_does_not_say_is_removed()
    {
        var board = new GuidanceOutbox(
            "D",
            [Profile.Reliable],
            new([After(0).Of(At("A", "AB")), After(0).Of(At("B", "BD"))], [After(0).Heartbeat("gone", "D")])
        );

        var notice = board.Post([At("A", "AC")], After(1));

        Assert.Equal(["reliable/D/B", "gone/D"], notice.RemovedAdvice.Concat(notice.RemovedHeartbeats));
    }

    [Fact]
    public void No_id_can_pass_for_part_of_another_key() =>
        Assert.Equal(["a/b", "{c}:%2F"], MessageKey.Parts(MessageKey.Of("a/b", "{c}:%2F", null)));

    private static GuidanceMessages After(int seconds) =>
        new(Town.Roads, Instant.FromUtc(2012, 5, 1, 15, 0), Wall.AddSeconds(seconds));

    private static Advice At(string node, string link) =>
        new(
            new("reliable", Town.Roads.NodeNamed("D"), Town.Roads.NodeNamed(node), null),
            Town.Roads.LinkNamed(link),
            TravelTimeEstimate.AlreadyThere
        );

    private sealed class Clock : TimeProvider
    {
        public int Seconds { get; set; }

        public override DateTimeOffset GetUtcNow() => Wall.AddSeconds(Seconds);
    }
}
