using System.Text;
using System.Text.Json;
using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Trips;
using StreamRouting.Pipeline.Workers;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class TripWorkerTests
{
    private const string Open = """{"trip_id":"t","from":"A","to":"D"}""";
    private const string CloseBD = """{"incident_id":"i","links":["BD"]}""";

    [Fact]
    public async Task A_trip_is_guided_round_a_jam_to_its_end_and_then_forgotten()
    {
        using var town = Started();
        Assert.Equal("1 guiding AB BD", Told(town, Open));
        Assert.Null(Told(town));

        town.Snapshot(town.Ingest(Snapshot("2012-05-01T08:05", onBD: 8)));
        Assert.Equal("2 guiding AC CD better_route", Told(town));
        Assert.Equal("3 guiding CD", Told(town, """{"trip_id":"t","lon":-117.995,"lat":33.991,"heading":90}"""));
        Assert.Equal(1, await town.Store.Trips.CountOpenAsync(1));
        Assert.Equal("4 arrived", Told(town, """{"trip_id":"t","from":"D"}"""));

        // A position that was already on its way does not hide the arrival.
        Assert.Null(Told(town, """{"trip_id":"t","from":"D"}"""));
        Assert.True(await town.Store.Trips.ReadAsync(0, "t") is { Request: null, Update: { To: null, Links: null } });
        Assert.Equal(0, await town.Store.Trips.CountOpenAsync(1));
        town.Advance(60);
        Assert.Null(Told(town));
        Assert.Null(await town.Store.Trips.ReadAsync(0, "t"));
    }

    [Theory]
    [InlineData("", 100, 1, 0)]
    [InlineData("", 280, 0, 1)]
    [InlineData("", 10, 0, 0)] // 720 km/h
    [InlineData(""","record":false""", 100, 0, 0)]
    public async Task A_trip_that_arrives_is_scored_from_when_it_left_and_kept_without_its_ends(
        string more,
        int seconds,
        int inside,
        int late
    )
    {
        using var town = Started();
        await town.Store.Metadata.KeepServedAsync(await town.Store.Metadata.ReadAsync());
        async Task WaitAsync(int until)
        {
            for (var waited = 0; waited < until; waited += 5)
            {
                town.Advance(5);
                await town.Store.Metadata.KeepServedAsync(await town.Store.Metadata.ReadAsync());
            }
        }

        Told(town, $$"""{"trip_id":"t","from":"A","to":"D","ttl_seconds":900{{more}}}""");
        await WaitAsync(200);
        Assert.Equal("2 guiding AB BD", Told(town, """{"trip_id":"t","from":"A"}"""));
        await WaitAsync(seconds);

        // The update that repeats meanwhile does not move the departure.
        Told(town);
        Assert.EndsWith("arrived", Told(town, """{"trip_id":"t","from":"D"}"""));

        var score = Core.Trips.PromiseScore.Sum((await town.Store.Scores.ReadAsync()).Values);
        var drives = await town.Store.Drives.EndedOnAsync(new LocalDate(2012, 5, 1));
        Assert.Equal((0, inside, late), (score.Early, score.Inside, score.Late));
        Assert.Equal(inside + late, drives.Count);
        Assert.All(drives, drive => Assert.Equal((seconds + 2, 0.2, 0.8), (drive.Seconds, drive.From, drive.To)));
        Assert.Null((await town.Store.Trips.ReadAsync(0, "t"))!.Promises);
    }

    [Fact]
    public void A_closure_does_not_wait_for_the_next_look_at_the_readings()
    {
        using var town = Started();
        Told(town, Open);

        town.Pipe<IncidentWorker>(town.Topics.Incidents, CloseBD);
        town.Snapshot();
        town.Pipe<TripWorker>([]);

        Assert.Equal("2 guiding AC CD closure", Describe(town));
    }

    [Fact]
    public async Task Nor_does_it_wait_while_every_link_state_is_loaded_again()
    {
        using var town = Started();
        Told(town, Open);

        // The store changes and no state comes, as when it is written through another broker.
        town.Ingest(Snapshot("2012-05-01T08:01"));
        town.Advance(2);
        using var loading = new ManualResetEventSlim();
        using var mayGoOn = new ManualResetEventSlim();
        ((MemoryRedis)town.Store.Redis).BeforeCommand(key =>
        {
            if (key.Contains(":cells:", StringComparison.Ordinal))
            {
                loading.Set();
                mayGoOn.Wait(WorkerDriver.Cancellation);
            }
        });
        var reload = Task.Run(() => town.Snapshot(), WorkerDriver.Cancellation);
        await Eventually.TrueAsync(() => loading.IsSet);

        town.Pipe<IncidentWorker>(town.Topics.Incidents, CloseBD);
        await Eventually.TrueAsync(() => town.Get<ConditionsWorker>().Current!.Conditions.Incidents.Count == 1);
        town.Pipe<TripWorker>([]);

        Assert.Equal("2 guiding AC CD closure", Describe(town));
        mayGoOn.Set();
        Assert.Single((await reload).Conditions.Incidents);
    }

    [Fact]
    public void A_trip_changes_its_destination_from_where_it_last_was_and_can_be_cancelled()
    {
        using var town = Started();
        Told(town, Open, """{"trip_id":"t","from":"B"}""");

        Assert.Equal("2 guiding BA", Told(town, """{"trip_id":"t","to":"A"}"""));
        Assert.Equal("3 cancelled", Told(town, """{"trip_id":"t","cancelled":true}"""));
        Assert.Equal("4 guiding AB BD", Told(town, Open));
    }

    [Fact]
    public void A_late_position_is_rejected_and_a_repeated_message_changes_nothing()
    {
        using var town = Started();
        const string AtB = """{"trip_id":"t","from":"B","to":"D","time":"2012-05-01T08:01"}""";
        Told(town, AtB);

        Assert.Null(Told(town, """{"trip_id":"t","from":"A","time":"2012-05-01T08:00"}""", AtB));
        Assert.Equal("out_of_order", Assert.Single(town.TakeJson(town.Topics.Rejected)).Text("reason"));
    }

    [Fact]
    public void A_trip_lapses_only_after_its_time_of_silence()
    {
        using var town = Started();
        Told(town, """{"trip_id":"t","from":"A","to":"D","ttl_seconds":100}""");
        town.Advance(90);
        Told(town, """{"trip_id":"t"}""");

        town.Advance(98);
        Assert.DoesNotContain("lapsed", Told(town) ?? "");
        town.Advance(2);

        Assert.EndsWith("lapsed", Told(town));
    }

    [Fact]
    public void Another_planner_goes_on_with_a_trip_and_the_first_is_fenced_off()
    {
        using var town = Started();
        Told(town, """{"trip_id":"t","lon":-117.995,"lat":34,"heading":90,"to":"D","ttl_seconds":10}""");
        var heir = new TripWorker(town.Get<WorkerContext>(), town.Get<ConditionsWorker>());
        heir.OnRebalanced(new HashSet<int> { 0 });

        // Nobody read its positions meanwhile, so its silence does not count yet.
        town.Advance(20);
        town.Snapshot();
        heir.Process([], town, WorkerDriver.Cancellation);
        Assert.Equal("2 guiding AB BD", Describe(town));

        town.Pipe<IncidentWorker>(town.Topics.Incidents, CloseBD);
        Assert.Null(Told(town, """{"trip_id":"t"}"""));
        heir.Process([], town, WorkerDriver.Cancellation);
        Assert.Equal("3 guiding AB BA AC CD closure", Describe(town));
    }

    [Fact]
    public async Task A_planner_that_was_fenced_off_by_mistake_loses_no_message()
    {
        using var town = Started();
        Told(town, Open);
        await town.Store.Trips.ClaimAsync(0, "a planner that has since stopped");

        Assert.Null(Told(town, """{"trip_id":"t","from":"B"}"""));
        town.Advance(3);

        Assert.Equal("2 guiding BD", Told(town));
    }

    [Fact]
    public void A_message_on_the_wrong_partition_is_passed_on_under_its_id()
    {
        using var town = new WorkerDriver(options => options with { Partitions = 2 });
        var broker = town.Get<WorkerContext>().Broker;
        var id = Enumerable
            .Range(0, 99)
            .Select(at => $"{at}")
            .First(each => broker.PartitionOf(town.Topics.Trips, Encoding.UTF8.GetBytes(each)) == 1);

        Assert.Null(Told(town, $$"""{"trip_id":"{{id}}","from":"A","to":"D"}"""));
        Assert.Equal(id, Encoding.UTF8.GetString(Assert.Single(town.Take(town.Topics.Trips)).Key!));
    }

    [Fact]
    public void Beyond_the_limit_a_trip_is_refused_until_another_ends()
    {
        using var town = new WorkerDriver(options => options with { MaxTrips = 1 });
        const string Second = """{"trip_id":"planner","from":"A","to":"B"}""";
        Told(town, Open);

        Assert.Equal("0 refused too_many", Told(town, Second));
        Told(town, """{"trip_id":"t","cancelled":true}""");
        Assert.Equal("1 guiding AB", Told(town, Second));
    }

    [Theory]
    [InlineData("secret", "not_json", false)]
    [InlineData("""{"from":"secret","to":"D"}""", "bad_field", false)]
    [InlineData("""{"trip_id":"","from":"secret","to":"D"}""", "bad_field", false)]
    [InlineData("""{"trip_id":"secret","lon":"12.34","lat":1,"to":"D"}""", "bad_field", false)]
    [InlineData("""{"trip_id":"secret","from":"A","to":"D","time":"soon"}""", "unreadable_time", false)]
    [InlineData("""{"trip_id":"secret","lon":12.34,"to":"D"}""", "bad_field", true)]
    [InlineData("""{"trip_id":"secret","lon":12.34,"lat":95,"to":"D"}""", "bad_field", true)]
    [InlineData("""{"trip_id":"secret","from":"A","to":"D","profile":"foot"}""", "bad_field", true)]
    [InlineData("""{"trip_id":"secret","from":"A","to":"D","ttl_seconds":0}""", "bad_field", true)]
    [InlineData("""{"trip_id":"secret","from":"A","to":"D","time":"2030-01-01T00:00"}""", "impossible_time", true)]
    [InlineData("""{"trip_id":"secret","lon":12.34,"lat":12.34,"to":"D"}""", "off_network", true)]
    [InlineData("""{"trip_id":"secret","from":"A","to":"secret"}""", "unknown_node", true)]
    [InlineData("""{"trip_id":"secret","from":"A","from_link":"CD","to":"D"}""", "unknown_node", true)]
    [InlineData("""{"trip_id":"secret","from":"A"}""", "unknown_trip", true)]
    public void A_bad_message_is_rejected_without_its_id_or_places(string message, string reason, bool isAnswered)
    {
        using var town = new WorkerDriver();

        Assert.Equal(isAnswered ? $"0 refused {reason}" : null, Told(town, message));

        var rejected = Assert.Single(town.TakeJson(town.Topics.Rejected));
        town.Get<Supervisor>().LogRejections();
        Assert.Equal(reason, rejected.Text("reason"));
        Assert.Contains(town.Log, line => line.Text.Contains(reason, StringComparison.Ordinal));
        Assert.DoesNotMatch(@"secret|12\.34", $"{rejected} {string.Join(' ', town.Log)}");
    }

    [Fact]
    public void A_message_over_the_size_limit_is_rejected()
    {
        using var town = new WorkerDriver();

        Assert.Null(Told(town, Open + new string(' ', RequestJson.MaxTripBytes)));
        Assert.Equal("too_large", Assert.Single(town.TakeJson(town.Topics.Rejected)).Text("reason"));
    }

    [Fact]
    public void A_network_too_large_for_guidance_refuses_destinations_and_still_guides_trips()
    {
        // 1,200 junctions, by 43,200 steps.
        const int Count = 1200;
        var nodes = Enumerable.Range(0, Count).Select(at => new Node($"{at}", $"Place {at}"));
        var links =
            from at in Enumerable.Range(0, Count)
            from next in new[] { (at + 1) % Count, (at + Count - 1) % Count }
            select new Link($"{at}-{next}", new(at), new(next), 1000, new Speed(60));
        var network = new RoadNetwork(nodes, links, [], TestMap.LosAngeles);
        var fine = new PipelineOptions
        {
            Planning = new() { Horizon = Duration.FromHours(12), Step = Duration.FromSeconds(1) },
        };
        using var town = new WorkerDriver(
            options => options with { Destinations = null, Planning = fine.Planning },
            network
        );

        town.Pipe<DestinationWorker>(town.Topics.Destinations, """{"node":"2"}""");
        town.Plan();

        Assert.Contains("too large", Assert.Single(town.TakeJson(town.Topics.Rejected)).Text("detail"));
        Assert.StartsWith(
            "--destination cannot be served",
            Assert.Single((fine with { Destinations = [new(2)] }).Faults(network))
        );
        Assert.Empty(town.Take(town.Topics.Guidance));
        Assert.Equal("1 guiding 0-1 1-2", Told(town, """{"trip_id":"t","from":"0","to":"2"}"""));
    }

    [Fact]
    public void The_schema_describes_every_field_of_a_message()
    {
        const string Whole = """
            {"trip_id":"t","lon":1,"lat":2,"from":"A","heading":3,"accuracy_metres":4,"from_link":"BA","to":"D",
             "time":"2012-05-01T08:00:00Z","to_heading":5,"profile":"fastest","ttl_seconds":60,"cancelled":true}
            """;
        var read = new RequestJson(DateTimeZone.Utc).Trip(Encoding.UTF8.GetBytes(Whole)).Value!;
        var written = JsonSerializer.SerializeToElement(read, Client.MessageJson.Default.TripMessage);

        Schemas.Check("trips", written);
        Assert.Equal(13, written.GetPropertyCount());
        Assert.False(Schemas.Accept("trips", JsonElement.Parse("""{"trip_id":"t","lon":1}""")));
    }

    private static WorkerDriver Started()
    {
        var town = new WorkerDriver();
        town.Snapshot(town.Ingest(Snapshot("2012-05-01T08:00")));
        return town;
    }

    /// <summary>
    /// A second passes, the worker takes some messages, and this is the update that it sends, if any.
    /// </summary>
    private static string? Told(WorkerDriver town, params string[] messages)
    {
        town.Advance(1);
        town.Snapshot();
        town.Pipe<TripWorker>(town.Topics.Trips, messages);
        return Describe(town);
    }

    private static string? Describe(WorkerDriver town)
    {
        if (town.Take(town.Topics.TripUpdates).Cast<ConsumedRecord?>().SingleOrDefault() is not { } record)
        {
            return null;
        }

        Schemas.Check("trip-updates", JsonElement.Parse(record.Value));
        var update = JsonSerializer.Deserialize(record.Value, Client.MessageJson.Default.TripUpdateMessage)!;
        string?[] words = [$"{update.Sequence}", update.Status, .. update.Links ?? [], update.Rerouted, update.Reason];
        return string.Join(' ', words.OfType<string>());
    }
}
