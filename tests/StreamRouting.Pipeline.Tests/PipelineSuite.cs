using System.Text;
using System.Text.Json;
using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Replaying;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests;

public sealed class OnEmbeddedServers(EmbeddedServers servers) : PipelineSuite(servers), IClassFixture<EmbeddedServers>;

public sealed class OnRedisServer(WithRedisServer servers) : PipelineSuite(servers), IClassFixture<WithRedisServer>;

public sealed class OnRedisCluster(WithRedisCluster servers) : PipelineSuite(servers), IClassFixture<WithRedisCluster>
{
    [Fact]
    public async Task Every_node_takes_a_share_of_the_keys()
    {
        await using var town = await servers.DeployAsync(TestMap.Draw("A-B-C-D-E-F-G-H-I-J-K-L-M-N-O-P"));
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);

        town.Read(town.Network.Sensors.Select(sensor => Reading(sensor.Id, "2012-05-01T08:00", 50)));
        await pipeline.DrainAsync(Cancellation);

        var keys = await Task.WhenAll(
            servers.Nodes.Select(node => node.AskAsync("keys", $"{town.Options.Prefix}:cells:*"))
        );
        Assert.DoesNotContain("", keys);
        Assert.Equal(30, keys.Sum(list => list.Split('\n').Length));
    }
}

/// <summary>What the pipeline does on every kind of Kafka and Redis.</summary>
public abstract class PipelineSuite(Servers servers)
{
    [Fact]
    public async Task A_jam_turns_the_advice_and_its_end_turns_it_back()
    {
        await using var town = await servers.DeployAsync();
        await town.StartAsync();
        Assert.Equal(
            120,
            (await town.AdviceAsync("A", "D", advice => advice.Basis == "free_flow")).MeanSeconds!.Value,
            6.0
        );

        town.Read(Snapshot("2012-05-01T08:00"));
        await town.AdviceAsync("A", "D", advice => advice is { NextLink: "AB", Basis: "live" });
        town.Read(Snapshot("2012-05-01T08:05", onBD: 8));
        var turned = await town.AdviceAsync("A", "D", advice => advice.NextLink == "AC");
        town.Read(Snapshot("2012-05-01T08:10"));
        await town.AdviceAsync("A", "D", advice => advice.NextLink == "AB");

        Assert.Equal(new DateTimeOffset(2012, 5, 1, 8, 5, 0, TimeSpan.FromHours(-7)), turned.AsOf);
    }

    [Fact]
    public async Task Closing_one_way_turns_the_advice_closing_both_withdraws_it_and_cancelling_restores_it()
    {
        await using var town = await servers.DeployAsync();
        await town.StartAsync();
        using var publisher = new TrafficPublisher(town.Kafka, town.Options.Prefix);
        town.Read(Snapshot("2012-05-01T08:00"));
        await town.AdviceAsync("A", "D", advice => advice is { NextLink: "AB", Basis: "live" });

        await publisher.PublishIncidentAsync(new() { IncidentId = "first", Links = ["BD"] }, Cancellation);
        await town.AdviceAsync("A", "D", advice => advice.NextLink == "AC");
        town.Send(
            town.Topics.Incidents,
            """{"incident_id":"second","links":["CD"],"start":"2012-05-01T07:00","end":"2012-05-01T12:00"}"""
        );
        var withdrawn = await town.AdviceAsync("A", "D", advice => advice.NextLink is null);
        await publisher.PublishIncidentAsync(new() { IncidentId = "first", Cancelled = true }, Cancellation);
        await town.AdviceAsync("A", "D", advice => advice.NextLink == "AB");

        Assert.Null(withdrawn.MeanSeconds);
    }

    [Fact]
    public async Task Every_message_follows_its_schema()
    {
        await using var town = await servers.DeployAsync(TestMap.Draw("A---B---C\n    |\n    D", "ABC"));
        var pipeline = await town.StartAsync();
        using var publisher = new TrafficPublisher(town.Kafka, town.Options.Prefix);
        var time = town.Network.At("2012-05-01T08:00").ToDateTimeOffset();

        await publisher.PublishReadingAsync(
            new()
            {
                SensorId = "AB",
                Time = time,
                SpeedKph = 40,
                Flow = 0,
                Occupancy = 0.2,
            },
            Cancellation
        );
        await publisher.PublishReadingAsync(
            new()
            {
                SensorId = "nowhere",
                Time = time,
                SpeedKph = 40,
            },
            Cancellation
        );
        await publisher.PublishProbeAsync(
            new()
            {
                VehicleId = "v",
                Time = time,
                Lat = 34,
                Lon = -118,
                Heading = 90,
                SpeedKph = 9,
            },
            Cancellation
        );
        await pipeline.DrainAsync(Cancellation);
        await publisher.PublishIncidentAsync(
            new()
            {
                IncidentId = "i",
                Links = ["BD"],
                Start = time,
                End = time.AddDays(1),
                Description = "d",
            },
            Cancellation
        );
        await publisher.RegisterDestinationAsync(new() { Node = "A", TtlSeconds = 60 }, Cancellation);
        await town.AdviceAsync("B", "D", advice => advice is { NextLink: null, FromLink: "AB" }, fromLink: "AB");
        await publisher.PublishTripAsync(
            new()
            {
                TripId = "t",
                From = "C",
                To = "A",
            },
            Cancellation
        );
        await Eventually.TrueAsync(async () => await town.MessagesAsync(town.Topics.TripUpdates) is [_, ..]);

        // An alert needs days of history, and AlertWorkerTests checks one.
        foreach (
            var name in Directory
                .GetFiles(Path.Combine(Repository.Root, "schemas"), "*.schema.json")
                .Select(path => Path.GetFileName(path).Split('.')[0])
                .Except(["alerts"])
        )
        {
            var messages = await town.MessagesAsync($"{town.Options.Prefix}.{name}");
            Assert.NotEmpty(messages);
            messages.ForEach(message => Schemas.Check(name, message.Value));
            Assert.False(Schemas.Accept(name, JsonElement.Parse("{}")));
        }
    }

    [Fact]
    public async Task A_bad_message_goes_to_rejected_with_its_reason_and_place_and_stops_nothing()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        string[] messages =
        [
            "not json",
            Reading("nowhere", "2012-05-01T08:00", 50),
            Reading("AB", "2012-05-01T09:00", 900),
            Reading("AB", "noon", 50),
            Reading("AB", "2099-01-01T00:00", 50),
            Reading("AB", "1970-01-01T00:00:07Z", 50),
            """{"vehicle_id":"bus-17","time":"noon"}""",
            Reading("AB", "2012-05-01T08:00", 100),
        ];

        town.Send(town.Topics.Readings, messages.Select(Encoding.UTF8.GetBytes), partition: 2);
        await pipeline.DrainAsync(Cancellation);

        var rejected = (await town.MessagesAsync(town.Topics.Rejected)).ConvertAll(message => message.Value);
        Assert.Equal(
            [
                "not_json",
                "unknown_sensor",
                "impossible_speed",
                "unreadable_time",
                "impossible_time",
                "impossible_time",
                "unreadable_time",
            ],
            rejected.Select(each => each.GetProperty("reason").GetString())
        );
        Assert.Equal(
            Enumerable.Range(0, 7).Select(offset => $"{town.Topics.Readings} 2 {offset}"),
            rejected.Select(Place)
        );
        Assert.Equal(messages[..6], rejected[..6].Select(each => each.GetProperty("text").GetString()));
        Assert.DoesNotContain("bus-17", rejected[6].ToString());
        Assert.Equal(["Weekday 08:00 36×1"], await town.PmfsAsync("AB"));
        var counts = await town.Store.Counts.ReadAsync();
        Assert.Equal((1, 8), (counts["accepted"], counts.Values.Sum()));

        static string Place(JsonElement each) =>
            $"{each.GetProperty("topic")} {each.GetProperty("partition")} {each.GetProperty("offset")}";
    }

    [Fact]
    public async Task Shuffled_and_repeated_readings_count_once_although_a_partition_is_idle_and_another_late()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        var (readings, cells) = Traffic(halfMinutes: 900);
        string[] delivered = [.. readings, .. readings[..2000]];
        new Random(2).Shuffle(delivered);

        foreach (var (partition, some) in delivered.Chunk(3100).Index())
        {
            town.Send(town.Topics.Readings, some.Select(Encoding.UTF8.GetBytes), partition);
            await pipeline.DrainAsync(Cancellation);
        }

        Assert.Equal(cells, await town.CellsAsync());
    }

    [Fact]
    public async Task Fixes_scattered_over_partitions_are_matched_as_one_drive_and_the_vehicle_goes_no_further()
    {
        await using var town = await servers.DeployAsync(TestMap.Draw("A---B---C---D"));
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        var start = town.Network.At("2012-05-01T08:00").ToDateTimeOffset();

        // Each link spans 0.0108 degrees, and takes ten fixes ten seconds apart.
        foreach (var at in Enumerable.Range(0, 30))
        {
            var fix = JsonSerializer.SerializeToUtf8Bytes(
                new
                {
                    vehicle_id = "bus-17",
                    time = start.AddSeconds(10 * at),
                    lat = 34,
                    lon = -118 + (0.00108 * at),
                }
            );
            town.Send(town.Topics.Readings, [fix], partition: at % 4);
        }

        await pipeline.FinishAsync(Cancellation);

        var pmf = await town.Store.Pmfs.DeriveAsync(
            town.Network.LinkNamed("BC"),
            await town.Store.Metadata.ReadAsync(),
            []
        );
        Assert.Equal(100, pmf.Single().Times.Single().Seconds, 5.0);
        Assert.Empty(await town.PmfsAsync("CB"));
        Assert.All(await town.MessagesAsync(town.Topics.LinkSpeeds), message =>
            Assert.DoesNotContain("bus-17", $"{message}")
        );
    }

    [Fact]
    public async Task The_window_rolls_on_and_a_reading_from_before_it_is_rejected()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(options =>
            options with
            {
                Roles = Roles.Locate | Roles.Aggregate,
                HistoryDays = 3,
            }
        );
        var firstModel = town.Store.Keys.Model(new(2012, 5, 1));
        await town.Store.Redis.WriteAsync(firstModel, new StackExchange.Redis.HashEntry("model", "bytes"));
        foreach (var day in new[] { 1, 2, 3, 4, 1 })
        {
            town.Read(Snapshot($"2012-05-0{day}T08:00", onBD: 10 * day));
            await pipeline.DrainAsync(Cancellation);
        }

        await RetentionWorker.CatchUpAsync(town.Store);

        Assert.Equal(["Weekday 08:00 90×1 120×1 180×1"], await town.PmfsAsync("BD"));
        Assert.Empty(await town.Store.Redis.ReadAllAsync(firstModel));
        Assert.Equal(Roads.Sensors.Length, (await town.Store.Counts.ReadAsync())["too_old"]);
        Assert.Equal(
            ["2012-05-02", "2012-05-03", "2012-05-04", "open", "revision"],
            (await town.Store.Redis.ReadAllAsync(town.Store.Keys.Cells("BD"))).Select(field => $"{field.Name}").Order()
        );
        Assert.Equal(
            """{"08:00":[[90,1],[120,1],[180,1]]}""",
            (await town.Store.Redis.ReadAsync(town.Store.Keys.Pmf("BD"), "weekday"))[0]
        );
    }

    [Fact]
    public async Task A_new_planner_starts_from_Redis_and_a_late_subscriber_gets_what_stands()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        town.Read(Snapshot("2012-05-01T08:00", onBD: 8));
        await pipeline.DrainAsync(Cancellation);
        await RecordingEnd.SettleAsync(town.Store);

        await town.StartAsync(Roles.Plan);

        var late = await new GuidanceSubscriber(town.Kafka, town.Options.Prefix)
            .ReadAsync(new() { Destination = "D", Node = "A" }, Cancellation)
            .Take(2)
            .ToListAsync(Cancellation);
        var kept = (await town.Store.Guidance.ReadAsync("D"))
            .Advice.Where(advice => advice.Node == "A")
            .OrderBy(advice => advice.Profile);
        Assert.Equal(
            [("fastest", "AC", "live"), ("reliable", "AC", "live")],
            late.Select(advice => (advice.Profile, advice.NextLink, advice.Basis))
        );
        Assert.Equal(late.Select(advice => advice.MeanSeconds), kept.Select(advice => advice.MeanSeconds));
    }

    [Fact]
    public async Task A_registered_destination_gets_guidance_until_it_expires()
    {
        await using var town = await servers.DeployAsync();
        await town.StartAsync(options =>
            options with
            {
                Roles = Roles.Plan,
                Destinations = [Roads.NodeNamed("A")],
                MaxDestinations = 2,
            }
        );

        town.Send(
            town.Topics.Destinations,
            new[] { """{"node":"D","ttl_seconds":6}""", """{"node":"B"}""" }.Select(Encoding.UTF8.GetBytes),
            partition: 0
        );

        await Eventually.TrueAsync(async () =>
            (await town.MessagesAsync(town.Topics.Guidance))
                .Where(message => message.Key == "reliable/D/A")
                .Select(message => message.Value.ValueKind)
                .ToList()
                is [JsonValueKind.Object, .., JsonValueKind.Undefined]
        );
        Assert.Equal("too_many", Assert.Single(await town.MessagesAsync(town.Topics.Rejected)).Key);
    }
}
