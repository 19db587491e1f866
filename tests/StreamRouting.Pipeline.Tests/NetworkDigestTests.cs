using StackExchange.Redis;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Storage;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests;

public sealed class NetworkDigestTests
{
    [Theory]
    [InlineData("toll")]
    [InlineData("link name")]
    [InlineData("shape")]
    [InlineData("zone")]
    [InlineData("position")]
    [InlineData("unnamed node")]
    public async Task A_change_that_advice_depends_on_makes_another_network(string change)
    {
        await using var redis = new MemoryRedis();
        var before = StoreOf(redis, Roads);
        await before.Format.ClaimAsync(null);
        Assert.False((await StoreOf(redis, Edited("nothing")).Format.CheckAsync()).Network);

        Assert.True((await StoreOf(redis, Edited(change)).Format.ClaimAsync(null)).Network);

        Assert.NotEqual(before.Format.Fingerprint, (await before.Metadata.ReadAsync()).Network);
    }

    [Fact]
    public async Task What_an_older_release_writes_over_our_digest_is_judged_by_topology_alone()
    {
        await using var redis = new MemoryRedis();
        var tolled = StoreOf(redis, Edited("toll"));
        var other = StoreOf(redis, TestMap.Draw("A-B"));
        await other.Format.ClaimAsync(null);

        await redis.WriteAsync(tolled.Keys.Meta, new HashEntry("network", tolled.Format.NetworkDigest.Topology));

        Assert.False((await tolled.Format.CheckAsync()).Network);
        Assert.Equal(tolled.Format.Fingerprint, (await tolled.Metadata.ReadAsync()).Network);
        Assert.True((await other.Format.CheckAsync()).Network);
    }

    private static Store StoreOf(RedisConnection redis, RoadNetwork network) =>
        new(redis, network, new TrafficCalendar(network.TimeZone), new PipelineOptions());

    private static RoadNetwork Edited(string change) =>
        new(
            Roads.Nodes.SetItem(
                0,
                change switch
                {
                    "zone" => Roads.Nodes[0] with { IsZone = true },
                    "position" => Roads.Nodes[0] with { Position = new GeoPoint(-118.001, 34) },
                    "unnamed node" => Roads.Nodes[0] with { Name = null },
                    _ => Roads.Nodes[0],
                }
            ),
            Roads.Links.SetItem(
                0,
                change switch
                {
                    "toll" => Roads.Links[0] with { Toll = 2.5 },
                    "link name" => Roads.Links[0] with { Name = "High Street" },
                    "shape" => Roads.Links[0] with
                    {
                        Geometry = [new(-118, 34), new(-117.995, 34.001), new(-117.9892, 34)],
                    },
                    _ => Roads.Links[0],
                }
            ),
            Roads.Sensors,
            Roads.TimeZone
        );
}
