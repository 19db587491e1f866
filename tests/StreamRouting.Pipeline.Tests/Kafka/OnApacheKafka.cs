using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using StreamRouting.Pipeline.Checks;
using StreamRouting.Pipeline.Kafka;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Kafka;

/// <summary>The whole suite, and what the mock cluster cannot do.</summary>
public sealed class OnApacheKafka(WithApacheKafka servers) : PipelineSuite(servers), IClassFixture<WithApacheKafka>
{
    [Fact]
    public async Task Only_committed_transactions_are_read_and_the_lag_ends_at_zero()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        var timeout = TimeSpan.FromSeconds(30);
        using var producer = new ProducerBuilder<Null, string>(
            new ProducerConfig { BootstrapServers = town.Kafka, TransactionalId = town.Options.Prefix }
        ).Build();
        producer.InitTransactions(timeout);

        foreach (
            var (sensor, end) in new (string, Action<TimeSpan>)[]
            {
                ("AB", producer.CommitTransaction),
                ("BD", producer.AbortTransaction),
            }
        )
        {
            producer.BeginTransaction();
            await producer.ProduceAsync(
                town.Topics.Readings,
                new() { Value = Reading(sensor, "2012-05-01T08:00", 50) },
                Cancellation
            );
            end(timeout);
        }

        await Eventually.TrueAsync(async () =>
            (await pipeline.Context.Broker.EndsAsync(town.Topics.Readings)).Sum() == 4
        );
        await pipeline.DrainAsync(Cancellation);
        Assert.Equal("AB", Assert.Single(await town.CellsAsync()).Key.Link);
    }

    [Fact]
    public async Task Partitions_that_are_added_while_it_runs_are_read_and_move_no_advice()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync();
        using var admin = new KafkaAddress(town.Kafka).Admin();

        await admin.CreatePartitionsAsync(
            TopicSetup
                .Wanted(town.Options)
                .Select(topic => new PartitionsSpecification { Topic = topic.Name, IncreaseTo = 7 })
        );
        await Eventually.TrueAsync(() => pipeline.Context.Broker.PartitionsOf(town.Topics.Readings) == 7);
        await using var outsider = new Deployment(town.Kafka, town.Store.Redis.Address.ToString(), Roads, change: _ =>
            town.Options
        );
        outsider.Send(
            town.Topics.Readings,
            Snapshot("2012-05-01T08:00", onBD: 8).Select(Encoding.UTF8.GetBytes),
            partition: 6
        );

        await town.AdviceAsync("A", "D", advice => advice is { NextLink: "AC", Basis: "live" });
        Assert.All(await town.RecordsAsync(town.Topics.Guidance), record => Assert.InRange(record.Partition, 0, 3));
    }

    [Fact]
    public async Task Doctor_passes_it_before_and_after_the_topics_are_made_and_makes_none_itself()
    {
        await using var town = await servers.DeployAsync();
        var doctor = new KafkaChecks(new KafkaAddress(town.Kafka), town.Options, new SampleCheck(Roads, town.Options));

        var before = await doctor.RunAsync();
        Assert.StartsWith("0 exist", (await doctor.RunAsync()).Single(check => check.Name == "kafka_topics").Detail);
        await town.StartAsync(Roles.Locate);

        Assert.All(before.Concat(await doctor.RunAsync()), check => Assert.True(check.Ok, check.Detail));
    }
}
