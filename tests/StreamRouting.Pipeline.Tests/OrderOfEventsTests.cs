using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Time;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests;

public sealed class OrderOfEventsTests(EmbeddedServers servers) : IClassFixture<EmbeddedServers>
{
    [Fact]
    public async Task Offsets_pass_a_batch_only_after_Kafka_has_what_came_of_it()
    {
        await using var town = await servers.DeployAsync();

        // Left to themselves, these producers would hold every message for a minute.
        var pipeline = await town.StartAsync(
            options => options with { Roles = Roles.Locate | Roles.Aggregate },
            kafkaSettings: new() { ["linger.ms"] = "60000" }
        );
        var (readings, cells) = Traffic(halfMinutes: 10);
        town.Read(readings);
        await pipeline.DrainAsync(Cancellation);

        Assert.Equal(cells, await town.CellsAsync());
        Assert.NotEmpty(await town.MessagesAsync(town.Topics.LinkStates));
    }

    [Fact]
    public async Task A_question_about_the_past_knows_only_the_intervals_that_had_ended()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        town.Read([.. Snapshot("2012-05-01T08:00"), .. Snapshot("2012-05-01T08:09"), .. Snapshot("2012-05-01T08:11")]);
        await pipeline.DrainAsync(Cancellation);
        var head = await town.Store.Metadata.ReadAsync();

        Assert.Equal(Interval("08:00"), KnownAt("08:06"));
        Assert.Equal(Interval("08:05"), KnownAt("08:10"));
        Assert.Equal(Interval("08:10"), KnownAt("08:12"));

        static FiveMinutes Interval(string time) => FiveMinutes.Containing(Roads.At($"2012-05-01T{time}"));
        FiveMinutes KnownAt(string time) => LinkState.KnownAt(Roads.At($"2012-05-01T{time}"), head.Clock.EventTime);
    }
}
