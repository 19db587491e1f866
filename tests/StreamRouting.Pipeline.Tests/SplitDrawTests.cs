using System.Text.Json;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Tests;

public sealed class SplitDrawTests
{
    private static readonly string[] Travellers = [.. Enumerable.Range(0, 4000).Select(number => $"t{number}")];

    [Fact]
    public void Travellers_draw_the_shares_and_few_change_their_link_when_the_shares_move()
    {
        var before = Sharing(("a", 0.5), ("b", 0.3), ("c", 0.2));
        var after = Sharing(("c", 0.25), ("b", 0.3), ("a", 0.45));

        Schemas.Check("guidance", JsonSerializer.SerializeToElement(before, MessageJson.Default.GuidanceMessage));
        Assert.All(before.Split!, part =>
            Assert.Equal(part.Share, ShareOf(id => before.LinkFor(id) == part.Link), 0.025)
        );
        Assert.InRange(ShareOf(id => before.LinkFor(id) != after.LinkFor(id)), 0.04, 0.08);
        Assert.Equal("a", (before with { Split = null }).LinkFor("t0"));
    }

    private static double ShareOf(Func<string, bool> holds) => (double)Travellers.Count(holds) / Travellers.Length;

    private static GuidanceMessage Sharing(params (string Link, double Share)[] split) =>
        new()
        {
            Profile = "fastest",
            Destination = "work",
            Node = "home",
            NextLink = "a",
            Split = [.. split.Select(part => new GuidanceShare { Link = part.Link, Share = part.Share })],
            P05Seconds = 1,
            P50Seconds = 2,
            P95Seconds = 3,
            Basis = "live",
            Calibrated = false,
            AsOf = DateTimeOffset.UnixEpoch,
            ValidUntil = DateTimeOffset.UnixEpoch,
            PublishedAt = DateTimeOffset.UnixEpoch,
            TtlSeconds = 30,
        };
}
