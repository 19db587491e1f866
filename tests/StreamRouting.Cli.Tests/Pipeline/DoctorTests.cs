using System.Text.Json;
using Confluent.Kafka;
using StreamRouting.Client;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Cli.Tests.Pipeline;

public sealed class DoctorTests
{
    [Fact]
    public async Task Good_servers_pass_and_are_left_as_they_were_and_bad_ones_fail_with_what_to_ask_for()
    {
        using var redis = await new RedisServer().StartAsync();
        using var kafka = new DevelopmentBroker().WithTopics(new PipelineOptions());
        using var publisher = new TrafficPublisher(kafka.Address);
        Task Send(string sensor) =>
            publisher.PublishReadingAsync(
                new()
                {
                    SensorId = sensor,
                    Time = DateTimeOffset.UtcNow,
                    SpeedKph = 50,
                }
            );
        string[] doctor =
        [
            "doctor",
            "--network",
            Example.Network,
            "--kafka",
            kafka.Address,
            "--redis",
            redis.Address,
            "--json",
        ];
        await Send("n1");

        var good = (await Tool.RunAsync(doctor))
            .Json.GetProperty("checks")
            .EnumerateArray()
            .ToDictionary(check => check.Text("name"), check => check.Text("detail"));
        Assert.StartsWith("1 of the latest 1 messages", good["readings_sample"]);
        Assert.EndsWith("read back.", good["kafka_round_trip"]);
        Assert.Equal("0", await redis.AskAsync("dbsize"));

        await Send("elsewhere");
        await redis.AskAsync("config", "set", "appendfsync", "everysec", "maxmemory-policy", "allkeys-lru");
        await redis.AskAsync("acl", "setuser", "default", "-@scripting");
        kafka.RefuseWrites(ErrorCode.NotEnoughReplicas, 100);

        var bad = Failed(await Tool.RunAsync(doctor));
        Assert.Equal(
            ["kafka_round_trip", "readings_sample", "redis_round_trip", "redis_persistence", "redis_eviction"],
            bad.Keys
        );
        Assert.Contains("Not enough in-sync replicas", bad["kafka_round_trip"]);
        Assert.Contains("1 would be rejected as unknown_sensor", bad["readings_sample"]);
        Assert.EndsWith("Ask for `maxmemory-policy noeviction`.", bad["redis_eviction"]);
    }

    [Fact]
    public async Task Servers_that_are_away_fail_their_logins_and_no_secret_is_shown()
    {
        var nobody = $"127.0.0.1:{Programs.FreePort()}";

        var run = await Tool.RunAsync(
            "doctor",
            "--network",
            Example.Network,
            "--kafka",
            nobody,
            "--redis",
            $"redis://:hunter2@{nobody}",
            "--json"
        );

        Assert.Equal(["kafka_login", "redis_login"], Failed(run).Keys);
        Assert.DoesNotContain("hunter2", run.Output + run.Error);
    }

    private static Dictionary<string, string> Failed(Finished run)
    {
        Assert.True(run.ExitCode == 1, run.Output + run.Error);
        return JsonElement
            .Parse(run.Output)
            .GetProperty("checks")
            .EnumerateArray()
            .Where(check => !check.GetProperty("ok").GetBoolean())
            .ToDictionary(check => check.Text("name"), check => check.Text("detail"));
    }
}
