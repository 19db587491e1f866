using System.Text;
using StreamRouting.Core;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;

namespace StreamRouting.Pipeline.Tests.Kafka;

public sealed class SourceMappingTests : IDisposable
{
    private const string Loops = """
        "fields": {"sensor_id": "station.id", "time": "ts", "speed": "lanes.0.v", "flow": "/all~1lanes/n.total", "occupancy": "occ"},
        "speed_unit": "mph", "occupancy_unit": "percent", "flow_seconds": 30
        """;
    private const string Seconds = Loops + """, "time_unit": "seconds" """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(
        Seconds,
        """{"station":{"id":717490},"ts":1335882600.5,"lanes":[{"v":"50"}],"all/lanes":{"n.total":10},"occ":25}""",
        """{"sensor_id":"717490","time":"2012-05-01T14:30:00.5+00:00","speed_kph":80.4672,"flow":1200,"occupancy":0.25}"""
    )]
    [InlineData(
        Loops + """, "time_unit": "milliseconds" """,
        """{"station":{"id":"a"},"ts":"1335882600000","lanes":[{"v":-1}],"occ":null}""",
        """{"sensor_id":"a","time":"2012-05-01T14:30:00+00:00","speed_kph":-1}"""
    )]
    [InlineData(
        Loops,
        """{"station":{"id":"a"},"ts":"2012-05-01 07:30","lanes":[]}""",
        """{"sensor_id":"a","time":"2012-05-01 07:30"}"""
    )]
    [InlineData(
        """ "fields": {"vehicle_id": "$key", "time": "$timestamp", "lon": "at.0", "lat": "at.1", "speed": "v"}, "speed_unit": "mps" """,
        """{"at":[-118.25,34.05],"v":10}""",
        """{"vehicle_id":"key","time":"2012-05-01T14:30:00Z","speed_kph":36,"lat":34.05,"lon":-118.25}"""
    )]
    [InlineData(
        """ "fields": {"sensor_id": "$key", "time": "t", "speed": "v"}, "speed_unit": "knots" """,
        """{"t":"2012-05-01 07:30","v":10}""",
        """{"sensor_id":"key","time":"2012-05-01 07:30","speed_kph":18.52"""
    )]
    [InlineData(""" "format": "json-schema" """, "\0\0\0\0\u0007{\"sensor_id\":\"a\"}", """{"sensor_id":"a"}""")]
    [InlineData(
        Seconds,
        """{"station":{"id":"a"},"ts":1335882600000}""",
        "'ts' is not a time of these years; check the source's time_unit"
    )]
    [InlineData(
        Loops,
        """{"station":{"id":"a"},"ts":1335882600}""",
        "'ts' is a number, so the source needs a time_unit"
    )]
    [InlineData(Seconds, """{"station":"a","ts":1335882600}""", "'station.id' is missing")]
    [InlineData(
        Seconds,
        """{"station":{"id":"a"},"ts":1335882600,"lanes":[{"v":"fast"}]}""",
        "'lanes.0.v' must be a number"
    )]
    [InlineData(
        Seconds,
        """{"station":{"id":"a"},"ts":1335882600,"lanes":[{"v":1e999}]}""",
        "'lanes.0.v' must be a number"
    )]
    [InlineData(Seconds, "\0\0\0\0\u0007{}", "the message begins with a schema's id")]
    [InlineData(Seconds, "station=a", "the message is not JSON")]
    public async Task A_message_gets_our_fields_and_units_or_the_reason_why_not(
        string settings,
        string message,
        string expected
    )
    {
        using var mapping = new SourceMapping(Read($$"""[{"topic": "t", {{settings}}}]""")[0], new());

        var (ours, rejection) = await mapping.TranslateAsync(
            new ConsumedRecord("t", 0, 0, "key"u8.ToArray(), Encoding.UTF8.GetBytes(message), 1335882600000)
        );

        Assert.StartsWith(expected, ours is null ? rejection!.Detail : Encoding.UTF8.GetString(ours));
    }

    [Theory]
    [InlineData(
        """[{"topic": "t", "fields": {"sensor_id": "s", "time": "t", "speed": "v"}}]""",
        "'t' needs a speed_unit"
    )]
    [InlineData("""[{"topic": "t", "fields": {"vehicle_id": "s", "time": "t"}}]""", "needs the fields lat and lon")]
    [InlineData("""[{"topic": "t", "speed_unit": "mph"}]""", "has units but no fields")]
    [InlineData("[{\"topic\": \"t\",\n\"speed_units\": \"mph\"}]", "line 2: 'speed_units' is no setting")]
    [InlineData("[{\"topic\": \"t\",\n\n\"format\": \"protobuf\"}]", "line 3: 'format' is no setting")]
    [InlineData("""[{"topic": "t", "speed_unit": "furlongs"}]""", "line 1: 'speed_unit' is no setting")]
    [InlineData("""[{"topic": "t", "speed_unit": 1}]""", "line 1: 'speed_unit' is no setting")]
    [InlineData("""{"topic": "t"}""", "must hold an array")]
    [InlineData("""[{"format": "avro"}]""", "an object that has a topic")]
    [InlineData("""[{"topic": "a b"}]""", "not a name that Kafka allows")]
    [InlineData("[null]", "1 to 32 sources")]
    [InlineData("[{\n\"topic\" \"t\"}]", "line 2: this is not JSON")]
    public void A_bad_list_of_sources_is_refused_with_its_cause(string json, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Read(json)).Message);

    [Theory]
    [InlineData(""" "sensor_id": "id", "speed": "v"}, "speed_unit": "kph" """, true)]
    [InlineData(""" "vehicle_id": "id", "lon": "x", "lat": "y"} """, false)]
    public void A_rejection_quotes_the_message_unless_it_is_of_a_vehicle(string settings, bool isQuoted)
    {
        var sources = Read($$"""[{"topic": "theirs", "fields": {"time": "t", {{settings}}}]""");
        using var town = new WorkerDriver(options => options with { Sources = sources });
        using var worker = new TopicSourceWorker(town.Get<Pipeline.Workers.WorkerContext>(), sources[0]);

        worker.Process(
            [new("theirs", 0, 0, null, """{"id":"7ABC123"}"""u8.ToArray(), 0)],
            town,
            WorkerDriver.Cancellation
        );

        var rejected = Assert.Single(town.TakeJson(town.Topics.Rejected)).GetRawText();
        Assert.Equal(isQuoted, rejected.Contains("7ABC123", StringComparison.Ordinal));
    }

    private IReadOnlyList<TopicSource> Read(string json) => TopicSource.ListIn(folder.Write("sources.json", json));
}
