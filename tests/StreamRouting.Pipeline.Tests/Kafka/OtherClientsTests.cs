using System.Diagnostics;
using System.Text;
using System.Text.Json;
using StreamRouting.Client;
using StreamRouting.Pipeline.Embedded;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Kafka;

/// <summary>Subscribers, producers and settings that are not ours.</summary>
public sealed class OtherClientsTests : IDisposable
{
    private readonly OwnServers servers = new();

    public void Dispose() => servers.Dispose();

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    public async Task A_subscriber_keeps_the_newest_advice_whichever_partition_holds_the_old(int oldIn, int newIn)
    {
        await using var town = servers.Deploy();
        var now = DateTimeOffset.UtcNow;
        Publish("A", "AB", now.AddSeconds(-5), oldIn);
        Publish("A", "AC", now, newIn);
        Publish("B", "BA", now.AddSeconds(-5), oldIn);
        town.Send(town.Topics.Guidance, newIn, new() { Key = "reliable/D/B" });
        town.Send(town.Topics.Guidance, oldIn, new() { Key = "reliable/D/C", Timestamp = new(now.AddSeconds(-5)) });
        Publish("C", "CD", now, newIn);

        var subscriber = new GuidanceSubscriber(town.Kafka, town.Options.Prefix);
        var standing = await subscriber.ReadAsync(null, Cancellation).Take(2).ToListAsync(Cancellation);

        Assert.Equal(["AC", "CD"], standing.Select(advice => advice.NextLink));

        void Publish(string node, string link, DateTimeOffset at, int partition)
        {
            var advice = new GuidanceMessage
            {
                Profile = "reliable",
                Destination = "D",
                Node = node,
                NextLink = link,
                AsOf = at,
                ValidUntil = at,
                PublishedAt = at,
                TtlSeconds = 600,
            };
            town.Send(
                town.Topics.Guidance,
                partition,
                new()
                {
                    Key = advice.Key,
                    Value = JsonSerializer.SerializeToUtf8Bytes(advice, MessageJson.Default.GuidanceMessage),
                }
            );
        }
    }

    [Fact]
    public async Task Advice_stays_in_its_partition_after_partitions_are_added()
    {
        await using var before = servers.Deploy(options => options with { Partitions = 2 });
        await before.StartAsync(Roles.Aggregate);
        using var grown = new DevelopmentBroker();
        await using var after = new Deployment(grown.Address, servers.Redis, Roads, grown, _ =>
            before.Options with
            {
                Partitions = 16,
            }
        );

        await after.StartAsync(Roles.Plan);
        await after.AdviceAsync("A", "D", _ => true);

        var advice = await after.RecordsAsync(after.Topics.Guidance);
        Assert.All(advice, record => Assert.Equal(MessageKey.PartitionOf(record.Key, 2), record.Partition));
        Assert.Contains(advice, record => MessageKey.PartitionOf(record.Key, 16) > 1);
    }

    [Fact]
    public async Task With_the_new_group_protocol_and_renamed_topics_advice_carries_its_readings_trace()
    {
        const string Trace = "4bf92f3577b34da6a3ce929d0e0e4736";
        await using var town = servers.Deploy(options =>
            options with
            {
                TopicNames = new Dictionary<string, string> { ["readings"] = "its.in", ["guidance"] = "its.out" },
            }
        );
        await town.StartAsync(kafkaSettings: new() { ["group.protocol"] = "consumer" });
        var sentAt = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

        town.Send(
            "its.in",
            0,
            new()
            {
                Value = Encoding.UTF8.GetBytes(Reading("BD", "2012-05-01T08:00", 5)),
                Headers = new() { { "traceparent", Encoding.ASCII.GetBytes($"00-{Trace}-00f067aa0ba902b7-01") } },
                Timestamp = new(DateTime.UnixEpoch.AddYears(42)),
            }
        );

        await town.AdviceAsync("A", "D", advice => advice.NextLink == "AC" && advice.AsOf.Year == 2012);
        await Eventually.TrueAsync(async () =>
            (await town.RecordsAsync("its.out")).Exists(record =>
                record.TraceParent?.Contains(Trace, StringComparison.Ordinal) == true
            )
        );

        // The producer's own timestamp would make the reading years late.
        Assert.InRange(
            Assert.Single(await town.MessagesAsync(town.Topics.LinkStates)).Value.Number("sent_at"),
            sentAt,
            long.MaxValue
        );
    }

    [Fact]
    public async Task KafkaJS_reads_the_guidance_with_no_plug_in()
    {
        var clients = Path.Combine(Repository.Root, "tests", "clients");
        Assert.SkipUnless(
            Directory.Exists(Path.Combine(clients, "node_modules", "kafkajs")),
            "Run `npm ci` in tests/clients."
        );
        await using var town = servers.Deploy();
        await town.StartAsync(Roles.Plan);

        var read = await Tool.RunAsync(
            new ProcessStartInfo(
                Programs.Require("node"),
                [Path.Combine(clients, "guidance.js"), town.Kafka, town.Topics.Guidance]
            )
        );

        Assert.NotEmpty(read.Json.Text("next_link"));
    }
}
