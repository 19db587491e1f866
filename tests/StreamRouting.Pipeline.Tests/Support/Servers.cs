using System.Diagnostics;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Embedded;
using Testcontainers.Kafka;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>
/// A Kafka and a Redis that the tests of one class share. They start with the first test, so that it can be skipped.
/// </summary>
public abstract class Servers : IAsyncDisposable
{
    private readonly Stack<object> started = [];
    private (string Kafka, string Redis)? addresses;

    private protected DevelopmentBroker? Development { get; private set; }

    public async ValueTask DisposeAsync()
    {
        foreach (var server in started)
        {
            await ((server as IAsyncDisposable)?.DisposeAsync() ?? default);
            (server as IDisposable)?.Dispose();
        }

        GC.SuppressFinalize(this);
    }

    internal async Task<Deployment> DeployAsync(RoadNetwork? network = null)
    {
        addresses ??= (await StartKafkaAsync(), await StartRedisAsync());
        return new Deployment(addresses.Value.Kafka, addresses.Value.Redis, network ?? Town.Roads, Development);
    }

    protected virtual Task<string> StartKafkaAsync() =>
        Task.FromResult((Development ??= Keep(new DevelopmentBroker())).Address);

    protected virtual Task<string> StartRedisAsync() =>
        Task.FromResult(Keep(new EmbeddedRedis(Keep(new TempFolder()).Path)).Address);

    protected T Keep<T>(T server)
        where T : notnull
    {
        started.Push(server);
        return server;
    }
}

public sealed class EmbeddedServers : Servers;

public sealed class WithRedisServer : Servers
{
    protected override async Task<string> StartRedisAsync() => (await Keep(new RedisServer()).StartAsync()).Address;
}

public sealed class WithRedisCluster : Servers
{
    internal List<RedisServer> Nodes { get; } = [];

    protected override async Task<string> StartRedisAsync()
    {
        while (Nodes.Count < 3)
        {
            Nodes.Add(
                await Keep(
                        new RedisServer(_ => ["--cluster-enabled", "yes", "--cluster-port", $"{Programs.FreePort()}"])
                    )
                    .StartAsync()
            );
        }

        foreach (var (at, node) in Nodes.Index())
        {
            await node.AskAsync("cluster", "addslotsrange", $"{at * 16_384 / 3}", $"{((at + 1) * 16_384 / 3) - 1}");
            var bus = (await node.AskAsync("config", "get", "cluster-port")).Split('\n')[1];
            await Nodes[0].AskAsync("cluster", "meet", "127.0.0.1", $"{node.Port}", bus);
        }

        foreach (var node in Nodes)
        {
            await Eventually.TrueAsync(async () =>
                (await node.AskAsync("cluster", "info")).Contains("cluster_state:ok", StringComparison.Ordinal)
            );
        }

        // One node is enough: the client finds the others.
        return Nodes[0].Address;
    }
}

public sealed class WithApacheKafka : Servers
{
    private static readonly Lazy<bool> DockerAnswers = new(() =>
    {
        using var docker = Programs.Find("docker") is { } path
            ? Process.Start(
                new ProcessStartInfo(path, ["ps", "--quiet"])
                {
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )
            : null;
        return docker is not null && docker.WaitForExit(TimeSpan.FromSeconds(20)) && docker.ExitCode == 0;
    });

    protected override async Task<string> StartKafkaAsync()
    {
        // Where Docker is promised, its absence should fail the tests and not skip them.
        Assert.SkipUnless(
            DockerAnswers.Value || Environment.GetEnvironmentVariable("REQUIRE_DOCKER") is "1",
            "Docker does not answer."
        );
        var image = File.ReadLines(Path.Combine(Repository.Root, "docker-compose.yml"))
            .Single(line => line.Contains("image: apache/kafka", StringComparison.Ordinal))
            .Split(' ')[^1];
        var container = Keep(
            new KafkaBuilder(image).WithKRaft().WithEnvironment("KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS", "0").Build()
        );
        await container.StartAsync();
        return new Uri(container.GetBootstrapAddress()).Authority;
    }
}
