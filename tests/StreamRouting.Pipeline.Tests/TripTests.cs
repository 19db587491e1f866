using System.Collections.Concurrent;
using StreamRouting.Client;
using StreamRouting.Pipeline.Embedded;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests;

public sealed class TripTests(EmbeddedServers servers) : IClassFixture<EmbeddedServers>
{
    [Fact]
    public async Task Trips_are_shared_between_planners_and_go_on_when_one_leaves()
    {
        const int Count = 40;
        await using var town = await servers.DeployAsync();
        var first = await town.StartAsync(Roles.Plan);
        await town.StartAsync(Roles.Plan | Roles.Aggregate);
        await Eventually.TrueAsync(() =>
            town.Log.Count(line => line.Text == $"Holding 2 of the 4 partitions of {town.Topics.Trips}") >= 2
        );
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        var subscriber = new TripSubscriber(town.Kafka, town.Options.Prefix);
        var latest = new ConcurrentDictionary<string, TripUpdateMessage>();
        var reading = Task.Run(
            async () =>
            {
                await foreach (var update in subscriber.ReadAsync(stop.Token))
                {
                    latest[update.TripId] = update;
                }
            },
            Cancellation
        );
        Task AllAsync(string link) =>
            Eventually.TrueAsync(() => latest.Values.Count(each => each.NextLink == link) == Count);

        // With no key, so that many reach the wrong planner first.
        town.Read(Snapshot("2012-05-01T08:00"));
        town.Send(town.Topics.Incidents, """{"incident_id":"i","links":["CD"],"end":"2100-01-01T00:00"}""");
        town.Send(
            town.Topics.Trips,
            Enumerable.Range(0, Count).Select(at => $$"""{"trip_id":"a/é {{at}}","from":"A","to":"D"}""")
        );
        await AllAsync("AB");
        await first.DisposeAsync();
        town.Send(town.Topics.Incidents, """{"incident_id":"i","links":["BD"],"end":"2100-01-01T00:00"}""");
        await AllAsync("AC");

        using var publisher = new TrafficPublisher(town.Kafka, town.Options.Prefix);
        var statuses = new List<string>();
        await foreach (var update in subscriber.FollowAsync("a/é 7", Cancellation))
        {
            statuses.Add($"{update.Status} {update.NextLink}");
            await publisher.PublishTripAsync(new() { TripId = update.TripId, From = "D" }, Cancellation);
        }

        Assert.Equal(["guiding AC", "arrived "], statuses.Distinct());
        Assert.Equal(Count - 1, await town.Store.Trips.CountOpenAsync(4));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading);
    }

    [Fact]
    public async Task Without_a_right_to_the_topics_of_trips_and_alerts_guidance_goes_on_and_the_log_says_why()
    {
        using var kafka = new DevelopmentBroker();
        using var folder = new TempFolder();
        using var redis = new EmbeddedRedis(folder.Path);
        await using var town = new Deployment(kafka.Address, redis.Address, Roads, kafka);
        kafka.Deny(town.Topics.TripUpdates);
        kafka.Deny(town.Topics.Alerts);

        var pipeline = await town.StartAsync(Roles.All);
        town.Read(Snapshot("2012-05-01T08:00", onBD: 8));

        await town.AdviceAsync("A", "D", advice => advice is { NextLink: "AC", Basis: "live" });
        Assert.Contains(town.Log, line => line.Text.StartsWith("Trips are off", StringComparison.Ordinal));
        Assert.Contains(town.Log, line =>
            line.Text.EndsWith("alerts are given only over HTTP", StringComparison.Ordinal)
        );
        Assert.Null(pipeline.Context.Health.NotReadyReason);
    }

    [Fact]
    public async Task A_right_to_see_the_topics_but_not_to_write_stops_only_trips()
    {
        using var kafka = new DevelopmentBroker();
        using var folder = new TempFolder();
        using var redis = new EmbeddedRedis(folder.Path);
        await using var town = new Deployment(kafka.Address, redis.Address, Roads, kafka);
        var pipeline = await town.StartAsync(options => options with { Roles = Roles.Plan, Destinations = [] });
        town.Send(town.Topics.Trips, """{"trip_id":"t","from":"A","to":"D"}""");
        await Eventually.TrueAsync(async () => (await town.MessagesAsync(town.Topics.TripUpdates)).Count > 0);

        // The closure comes by Redis, so the next thing to be written to Kafka is the trip's update.
        kafka.DenyNextWrite();
        await town.Store.Incidents.ApplyAsync(
            new() { IncidentId = "i", Links = ["AB", "AC"] },
            (await town.Store.Metadata.ReadAsync()).Now()
        );

        await Eventually.TrueAsync(() => pipeline.Context.Broker.WhyNoTrips is not null);
        Assert.Null(pipeline.Context.Health.NotReadyReason);
    }
}
