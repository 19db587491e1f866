using StreamRouting.Core;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Storage;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests;

public sealed class OutageTests
{
    private const int Paused = 2;
    private const int Resumed = 3;

    [Theory]
    [InlineData("killed")]
    [InlineData("full")]
    public async Task Losing_Redis_pauses_the_work_with_one_log_line_and_loses_nothing(string how)
    {
        using var redis = await new RedisServer().StartAsync();
        using var broker = new DevelopmentBroker();
        await using var town = new Deployment(broker.Address, redis.Address, Roads, broker);
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        var (readings, cells) = Traffic(halfMinutes: 400);
        town.Read(readings[..1500]);
        await pipeline.DrainAsync(Cancellation);

        await (how == "full" ? redis.AskAsync("config", "set", "maxmemory", "1") : Task.Run(redis.Kill, Cancellation));
        town.Read(readings[1500..]);
        await Eventually.TrueAsync(() =>
            pipeline.Context.Health.NotReadyReason?.Contains(redis.Address, StringComparison.Ordinal) == true
        );
        Assert.True(await pipeline.Context.Broker.LagAsync() > 0);
        await (how == "full" ? redis.AskAsync("config", "set", "maxmemory", "0") : (Task)redis.StartAsync());

        await pipeline.DrainAsync(Cancellation);
        await Eventually.TrueAsync(() => pipeline.Context.Health.NotReadyReason is null);
        Assert.Equal(cells, await town.CellsAsync());
        Assert.Equal([Paused, Resumed], town.Log.Select(line => line.Id).Where(id => id is Paused or Resumed));
    }

    [Fact]
    public async Task After_a_failover_behind_one_address_writes_go_to_the_new_primary()
    {
        using var old = await new RedisServer().StartAsync();
        using var promoted = await new RedisServer().StartAsync();
        using var address = new TcpForwarder { Target = old.Port };
        await using var redis = new RedisConnection(new RedisAddress(address.Address));
        var outages = new Monitoring.Outages(
            new(),
            Microsoft.Extensions.Logging.Abstractions.NullLogger<Monitoring.Outages>.Instance
        );
        await redis.WriteAsync("key", new StackExchange.Redis.HashEntry("field", "before"));

        // The open connection stays with the old primary, as it does when a name in DNS is moved.
        await old.AskAsync("replicaof", "127.0.0.1", $"{promoted.Port}");
        address.Target = promoted.Port;
        await outages
            .Redis.RetryAsync(() => redis.WriteIfAsync("key", new("guard", ""), [new("field", "after")]), Cancellation)
            .WaitAsync(TimeSpan.FromMinutes(1), Cancellation);

        Assert.Equal("after", await promoted.AskAsync("hget", "key", "field"));
    }

    [Fact]
    public async Task Losing_Kafka_pauses_the_work_with_one_log_line_and_guidance_then_flows_again()
    {
        using var folder = new TempFolder();
        using var redis = new EmbeddedRedis(folder.Path);
        using var broker = new DevelopmentBroker();
        await using var town = new Deployment(broker.Address, redis.Address, Roads, broker);
        var pipeline = await town.StartAsync();

        broker.SetReachable(false);
        await Eventually.TrueAsync(() =>
            pipeline.Context.Health.NotReadyReason?.Contains(broker.Address, StringComparison.Ordinal) == true
        );
        broker.SetReachable(true);
        town.Read(Snapshot("2012-05-01T08:00", onBD: 8));

        await town.AdviceAsync("A", "D", advice => advice is { NextLink: "AC", Basis: "live" });
        await Eventually.TrueAsync(() => pipeline.Context.Health.NotReadyReason is null);
        Assert.Equal([Paused, Resumed], town.Log.Select(line => line.Id).Where(id => id is Paused or Resumed));
    }

    [Fact]
    public async Task A_worker_put_out_of_its_group_during_a_stall_of_Redis_joins_again()
    {
        using var redis = await new RedisServer().StartAsync();
        using var broker = new DevelopmentBroker();
        await using var town = new Deployment(broker.Address, redis.Address, Roads, broker);
        var pipeline = await town.StartAsync(
            options => options with { Roles = Roles.Locate | Roles.Aggregate },
            kafkaSettings: new() { ["max.poll.interval.ms"] = "6000" }
        );
        var (readings, cells) = Traffic(halfMinutes: 400);

        redis.Signal("STOP");
        town.Read(readings);
        await Task.Delay(TimeSpan.FromSeconds(15), Cancellation);
        redis.Signal("CONT");
        await pipeline.DrainAsync(Cancellation);

        Assert.Contains(town.Log, line => line.Text == $"Holding 0 of the 4 partitions of {town.Topics.Readings}");
        Assert.Equal(cells, await town.CellsAsync());
    }

    [Fact]
    public async Task A_worker_that_dies_stops_the_host_and_commits_nothing()
    {
        using var folder = new TempFolder();
        using var redis = new EmbeddedRedis(folder.Path);
        using var broker = new DevelopmentBroker();
        await using var town = new Deployment(broker.Address, redis.Address, Roads, broker);
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        await town.Store.Redis.WriteAsync(
            town.Store.Keys.Cells("AB"),
            new StackExchange.Redis.HashEntry("open", new byte[] { 0xFF })
        );

        town.Read(Reading("AB", "2012-05-01T08:00", 50));

        await Assert.ThrowsAsync<InvalidDataException>(() => pipeline.DrainAsync(Cancellation));
        Assert.Equal("The process is stopping.", pipeline.Context.Health.NotReadyReason);
        Assert.Equal(0, (await pipeline.Context.Broker.CommittedAsync(town.Topics.LinkSpeeds)).Sum());
    }

    [Fact]
    public async Task A_store_of_a_newer_format_is_refused_by_name_and_left_alone()
    {
        using var folder = new TempFolder();
        using var redis = new EmbeddedRedis(folder.Path);
        using var broker = new DevelopmentBroker();
        await using var town = new Deployment(broker.Address, redis.Address, Roads, broker);
        await town.Store.Redis.WriteAsync(
            town.Store.Keys.Meta,
            new StackExchange.Redis.HashEntry(StoreFormat.VersionField, 2)
        );

        var refusal = await Assert.ThrowsAsync<BadInputException>(() => town.StartAsync());

        Assert.Contains("is in format 2, and this release reads format 1", refusal.Message);
        Assert.Single(await town.Store.Redis.ReadAllAsync(town.Store.Keys.Meta));
    }
}
