using StreamRouting.Gateway.Guidance;

namespace StreamRouting.Cli.Tests.Gateway;

public sealed class GuidanceLogTests
{
    private readonly GuidanceLog log = new();

    [Fact]
    public void A_subscriber_that_does_not_read_is_owed_only_the_newest_of_each_key()
    {
        var reader = log.Read(new());

        log.Append([.. Enumerable.Range(0, 100).Select(at => Advice($"{at % 2}") with { Bytes = [(byte)at] })]);

        Assert.Equal([98, 99], reader.Take().Select(each => (int)each.Bytes[0]));
        Assert.False(reader.More.IsCompleted);
        log.Append([Advice("0")]);
        Assert.True(reader.More.IsCompleted);
    }

    [Fact]
    public void A_subscriber_is_given_a_portion_at_a_time_with_heartbeats_last_and_no_old_withdrawals()
    {
        log.Append([
            Advice("beat") with
            {
                Node = null,
            },
            Advice("a"),
            Advice("b"),
            Advice("gone") with
            {
                IsWithdrawal = true,
            },
        ]);
        var reader = log.Read(new());

        Assert.Equal("a", Assert.Single(reader.Take()).Key);
        Assert.False(reader.HasCaughtUp);
        log.Append([Advice("a") with { IsWithdrawal = true }]);

        Assert.Equal(
            ["b", "a", "beat"],
            Enumerable.Range(0, 4).SelectMany(_ => reader.Take()).Select(each => each.Key).ToList()
        );
        Assert.True(reader.HasCaughtUp);
    }

    private static GuidanceEvent Advice(string key) => new(key, "p", "d", "n", new byte[GuidanceLog.PortionBytes]);
}
