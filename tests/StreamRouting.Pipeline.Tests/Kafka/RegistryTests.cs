using System.Text.Json;
using Avro;
using Avro.Generic;
using Confluent.Kafka;
using Confluent.SchemaRegistry.Serdes;
using Json.Schema;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Kafka;

/// <summary>Against Confluent's own Avro serializer and deserializer.</summary>
public sealed class RegistryTests : IDisposable
{
    private static readonly RecordSchema Loop = (RecordSchema)
        Schema.Parse(
            """
            {"type": "record", "name": "Loop", "fields": [
              {"name": "station", "type": "string"},
              {"name": "at", "type": {"type": "long", "logicalType": "timestamp-millis"}},
              {"name": "measures", "type": {"type": "map", "values": ["null", "float"]}}]}
            """
        );

    private readonly OwnServers servers = new();
    private readonly RegistryStub registry = new();

    public void Dispose()
    {
        registry.Dispose();
        servers.Dispose();
    }

    [Fact]
    public async Task Readings_in_two_of_their_topics_wait_for_the_registry_and_lead_to_guidance_in_Avro()
    {
        await using var town = servers.Deploy(options =>
            options with
            {
                SchemaRegistry = registry.Settings,
                GuidanceFormat = MessageFormat.Avro,
                Sources =
                [
                    new()
                    {
                        Topic = "loops",
                        Format = MessageFormat.Avro,
                        Fields = new()
                        {
                            SensorId = "station",
                            Time = "at",
                            Speed = "measures.v",
                        },
                        SpeedUnit = Core.Networks.SpeedUnit.MetresPerSecond,
                    },
                    new() { Topic = "plain" },
                ],
            }
        );
        var time = Roads.At("2012-05-01T08:00");
        var loop = new GenericRecord(Loop);
        loop.Add("station", "BD");
        loop.Add("at", time.ToDateTimeUtc());
        loop.Add("measures", new Dictionary<string, object> { ["v"] = 2f });
        var config = new AvroSerializerConfig
        {
            SubjectNameStrategy = Confluent.SchemaRegistry.SubjectNameStrategy.Topic,
        };
        var avro = await new AvroSerializer<GenericRecord>(registry.Client, config).SerializeAsync(
            loop,
            new(MessageComponentType.Value, "loops")
        );
        town.Send("loops", [avro, avro[..^3], [0, 0, 0, 0, 99, 1], "{}"u8.ToArray()], partition: 0);
        town.Send("plain", Reading("AC", "2012-05-01T08:00", 60));

        registry.IsAway = true;
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        await Eventually.TrueAsync(() =>
            pipeline.Context.Health.NotReadyReason?.Contains("Schema Registry", StringComparison.Ordinal) == true
        );
        Assert.InRange(await pipeline.Context.Broker.LagAsync(), 4, 9);
        registry.IsAway = false;
        await pipeline.DrainAsync(Cancellation);

        var interval = (int)(time.ToUnixTimeSeconds() / 300);
        Assert.Equal(
            new() { [("BD", interval)] = (1, 500_000), [("AC", interval)] = (1, 60_000) },
            await town.CellsAsync()
        );
        Assert.Equal(
            ["not_avro loops 1", "not_avro loops 2", "not_avro loops 3"],
            (await town.MessagesAsync(town.Topics.Rejected)).Select(each =>
                $"{each.Key} {each.Value.Text("topic")} {each.Value.Text("offset")}"
            )
        );

        await town.StartAsync(Roles.Plan);
        var json = await town.AdviceAsync("A", "D", advice => advice.NextLink == "AC");
        var reader = new AvroDeserializer<GenericRecord>(
            registry.Client,
            new AvroDeserializerConfig { SubjectNameStrategy = config.SubjectNameStrategy }
        );
        var copy = await DecodeAsync(town.Topics.RegistryGuidance, json.Key);
        Assert.Equal(("AC", json.AsOf.UtcDateTime, null), (copy["next_link"], copy["as_of"], copy["split"]));
        Assert.Equal(json.MeanSeconds, copy["mean_seconds"]);
        Assert.Equal(30, (await DecodeAsync(town.Topics.RegistryHeartbeats, "reliable/D"))["ttl_seconds"]);

        async Task<GenericRecord> DecodeAsync(string topic, string key) =>
            await reader.DeserializeAsync(
                (await town.RecordsAsync(topic))
                    .First(record => System.Text.Encoding.UTF8.GetString(record.Key!) == key)
                    .Value,
                false,
                new(MessageComponentType.Value, topic)
            );
    }

    [Theory]
    [InlineData("timestamp-millis", "2012-05-01T14:30:00Z")]
    [InlineData("local-timestamp-millis", "2012-05-01T14:30:00")]
    public async Task Only_a_local_timestamp_is_left_for_the_zone_of_the_network(string type, string expected)
    {
        var schema = $$$"""
            {"type": "record", "name": "Loop", "fields": [{"name": "at", "type": {"type": "long", "logicalType": "{{{type}}}"}}]}
            """;
        var id = await registry.Client.RegisterSchemaAsync(
            "loops-value",
            new Confluent.SchemaRegistry.Schema(schema, Confluent.SchemaRegistry.SchemaType.Avro)
        );
        using var message = new MemoryStream();
        message.Write([0, 0, 0, 0, (byte)id]);
        new Avro.IO.BinaryEncoder(message).WriteLong(1_335_882_600_000);
        var source = new TopicSource
        {
            Topic = "loops",
            Format = MessageFormat.Avro,
            Fields = new() { SensorId = SourceFields.Key, Time = "at" },
        };
        using var mapping = new Locating.SourceMapping(source, new() { SchemaRegistry = registry.Settings });

        var (ours, _) = await mapping.TranslateAsync(new("loops", 0, 0, "s"u8.ToArray(), message.ToArray(), 0));

        Assert.Equal(expected, JsonElement.Parse(ours).Text("time"));
    }

    [Fact]
    public async Task Guidance_in_JSON_Schema_follows_the_schema_that_its_id_names()
    {
        using var driver = new WorkerDriver(options =>
            options with
            {
                SchemaRegistry = registry.Settings,
                GuidanceFormat = MessageFormat.JsonSchema,
            }
        );
        var copies = await Registry.RegistryCopies.RegisterAsync(driver, driver.Get<PipelineOptions>());

        driver.Get<Planning.PlanWorker>().Process(driver.Snapshot(), true, copies, Cancellation);

        var framed = driver.Take(driver.Topics.RegistryGuidance);
        Assert.Equal(
            driver.Take(driver.Topics.Guidance).Select(record => record.Value),
            framed.Select(record => record.Value[5..])
        );
        Assert.Equal([0, 0, 0, 0, 1], framed[0].Value[..5]);
        var registered = await registry.Client.GetSchemaAsync(1);
        Assert.Equal(Confluent.SchemaRegistry.SchemaType.Json, registered.SchemaType);
        Assert.True(
            JsonSchema.FromText(registered.SchemaString).Evaluate(JsonElement.Parse(framed[0].Value.AsSpan(5))).IsValid
        );
    }
}
