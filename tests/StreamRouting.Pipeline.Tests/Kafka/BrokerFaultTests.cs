using System.Text;
using Confluent.Kafka;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Kafka;

/// <summary>What a real cluster does on a bad day, by the mock cluster's error injection.</summary>
public sealed class BrokerFaultTests : IDisposable
{
    private readonly OwnServers servers = new();

    public void Dispose() => servers.Dispose();

    [Theory]
    [InlineData(ErrorCode.NotEnoughReplicas, "Not enough in-sync replicas")]
    [InlineData(ErrorCode.TopicAuthorizationFailed, "Topic authorization failed")]
    public async Task Refused_writes_make_the_process_unready_with_the_reason_until_they_are_taken(
        ErrorCode error,
        string reason
    )
    {
        await using var town = servers.Deploy();
        var (readings, cells) = Traffic(halfMinutes: 20);
        town.Read(readings);
        servers.Kafka.RefuseWrites(error, 10_000);

        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        await Eventually.TrueAsync(() =>
            pipeline.Context.Health.NotReadyReason?.Contains(reason, StringComparison.Ordinal) == true
        );
        Assert.True(await pipeline.Context.Broker.LagAsync() > 0);
        servers.Kafka.RefuseWrites(error, 0);

        await pipeline.DrainAsync(Cancellation);
        await Eventually.TrueAsync(() => pipeline.Context.Health.NotReadyReason is null);
        Assert.Equal(cells, await town.CellsAsync());
    }

    [Fact]
    public async Task A_refused_message_fails_only_its_own_flush()
    {
        await using var town = servers.Deploy();
        var context = (await town.StartAsync(Roles.Aggregate)).Context;
        using var publisher = new Publisher(context.Broker, context.Options, context.Outages) { FailsOnRefusal = true };
        servers.Kafka.RefuseWrites(ErrorCode.InvalidRecord, 1);

        publisher.Send(town.Topics.Readings, "first", "{}"u8.ToArray(), Cancellation);
        var refusal = Assert.Throws<InvalidOperationException>(() => publisher.Flush(Cancellation));
        publisher.Send(town.Topics.Readings, "second", "{}"u8.ToArray(), Cancellation);
        publisher.Flush(Cancellation);

        Assert.StartsWith($"Kafka refused a message for {town.Topics.Readings}", refusal.Message);
        Assert.Equal("second", Assert.Single(await town.MessagesAsync(town.Topics.Readings)).Key);
        Assert.Null(context.Health.NotReadyReason);
    }

    [Fact]
    public async Task A_key_ends_on_its_newest_message_although_an_older_one_had_to_be_sent_again()
    {
        await using var town = servers.Deploy();
        var context = (await town.StartAsync(Roles.Aggregate)).Context;
        using var publisher = new Publisher(context.Broker, context.Options, context.Outages);
        servers.Kafka.RefuseWrites(ErrorCode.InvalidRecord, 1);

        // More than one request holds, so that the first is refused and the last is taken.
        var padding = new string(' ', 100_000);
        for (var number = 1; number <= 30; number++)
        {
            publisher.Send(town.Topics.Guidance, "key", Encoding.UTF8.GetBytes($"{number}{padding}"), Cancellation);
        }

        publisher.Flush(Cancellation);

        var numbers = (await town.MessagesAsync(town.Topics.Guidance)).ConvertAll(each => each.Value.GetInt32());
        Assert.NotEqual(1, numbers[0]);
        Assert.Equal(Enumerable.Range(1, 30), numbers.TakeLast(30));
    }

    [Fact]
    public async Task Partitions_without_a_leader_are_named_and_the_others_go_on()
    {
        servers.Kafka.AllowingNoLeader();
        await using var town = servers.Deploy();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        var broker = pipeline.Context.Broker;
        var (readings, cells) = Traffic(halfMinutes: 20);
        var home = broker.PartitionOf(town.Topics.LinkSpeeds, "AB"u8);

        servers.Kafka.SetLed(town.Topics.Readings, 3, false);
        servers.Kafka.SetLed(town.Topics.LinkSpeeds, home, false);
        await Eventually.TrueAsync(() => broker.Leaderless.Count == 2);
        town.Send(town.Topics.Readings, readings.Select(Encoding.UTF8.GetBytes), partition: 0);
        await pipeline.DrainAsync(Cancellation);

        Assert.Equal(cells, await town.CellsAsync());
        Assert.Equal([$"{town.Topics.LinkSpeeds}-{home}", $"{town.Topics.Readings}-3"], broker.NamesWithoutLeader);
        Assert.Null(pipeline.Context.Health.NotReadyReason);
        Assert.DoesNotContain(town.Log, line => line.Text.Contains("paused", StringComparison.Ordinal));

        servers.Kafka.SetLed(town.Topics.Readings, 3, true);
        await Eventually.TrueAsync(() => broker.Leaderless.Count == 1);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Dropped_messages_count_as_lost_only_if_the_group_had_begun(bool hadBegun)
    {
        await using var town = servers.Deploy();
        var reading = Encoding.UTF8.GetBytes(Reading("AB", "2012-05-01T08:00", 50));
        if (hadBegun)
        {
            await using var earlier = await town.StartAsync(Roles.Locate);
            town.Send(town.Topics.Readings, [reading], partition: 0);
            await Eventually.TrueAsync(async () =>
                await earlier.Context.Broker.UnreadAsync(town.Topics.Readings, null) == 0
            );
        }

        // The broker keeps 5 MB of a partition, and these do not compress.
        var random = new Random(1);
        town.Send(
            town.Topics.Readings,
            Enumerable
                .Range(0, 12)
                .Select(_ => random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(each => (byte)each)], 600_000)),
            partition: 0
        );
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        await pipeline.DrainAsync(Cancellation);

        var counts = await town.Store.Counts.ReadAsync();
        Assert.InRange(counts["too_large"], 1, 11);
        Assert.Equal(hadBegun ? 12 - counts["too_large"] : 0, counts.GetValueOrDefault(CountStore.Lost));
    }

    [Fact]
    public async Task Lag_reaches_zero_past_the_marker_that_ends_a_transaction()
    {
        await using var town = servers.Deploy();
        town.Send(town.Topics.Readings, [Encoding.UTF8.GetBytes(Reading("AB", "2012-05-01T08:00", 50))], partition: 0);
        await CommitMarker.AppendAsync(town.Kafka, town.Topics.Readings);

        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        await pipeline.DrainAsync(Cancellation);

        Assert.Equal(2, (await pipeline.Context.Broker.CommittedAsync(town.Topics.Readings))[0]);
        Assert.Equal([new(CountStore.Accepted, 1)], await town.Store.Counts.ReadAsync());
    }
}
