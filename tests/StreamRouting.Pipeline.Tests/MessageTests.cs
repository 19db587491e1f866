using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;

namespace StreamRouting.Pipeline.Tests;

public sealed class MessageTests
{
    [Theory]
    [InlineData("""{"sensor_id":"717490","time":"2012-05-01T07:30:00-07:00","speed_kph":42.5}""")]
    [InlineData(
        """{"extra":{"sensor_id":["x"]},"speed_kph":"42.5","time":"2012-05-01 07:30","sensor_id":717490,"flow":null}"""
    )]
    [InlineData(
        "\uFEFF{ \"sensor_id\": \"717490\", \"time\": \"2012-05-01T14:30:00.000000000Z\", \"speed_kph\": 4.25e1 }\r\n"
    )]
    [InlineData("""{"sensor_id":"717490","time":"2012-05-01T20:00:00\u002B05:30","speed_kph":42.5}""")]
    public void A_reading_is_read_as_scripts_really_write_it(string json) =>
        Assert.Equal(
            new Validated<Reading>(
                new DetectorReading("717490", Instant.FromUtc(2012, 5, 1, 14, 30), new Speed(42.5)),
                null
            ),
            Parse(json)
        );

    [Theory]
    [InlineData("", Rejection.NotJson)]
    [InlineData("[]", Rejection.NotJson)]
    [InlineData("""{"sensor_id":"a","time":"2012-05-01T07:30"}{"sensor_id":"b"}""", Rejection.NotJson)]
    [InlineData("""{"x":[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]}""", Rejection.NotJson)]
    [InlineData("""{"time":"2012-05-01T07:30"}""", Rejection.BadField)]
    [InlineData("""{"sensor_id":"","time":"2012-05-01T07:30"}""", Rejection.BadField)]
    [InlineData("""{"sensor_id":"a","time":"2012-05-01T07:30","speed_kph":"42,5"}""", Rejection.BadField)]
    [InlineData("""{"vehicle_id":"a","time":"2012-05-01T07:30","lat":-118,"lon":34}""", Rejection.BadField)]
    [InlineData("""{"sensor_id":"a","time":1335882600}""", Rejection.UnreadableTime)]
    [InlineData("""{"sensor_id":"a","time":"2012-03-11T02:30"}""", Rejection.UnreadableTime)]
    public void A_bad_reading_gets_its_reason(string json, string reason) =>
        Assert.Equal(reason, Parse(json).Rejection?.Reason);

    [Fact]
    public void The_limits_of_size_and_id_length_hold()
    {
        Assert.Equal(Rejection.TooLarge, Parse(new string(' ', ReadingJson.MaxBytes + 1)).Rejection?.Reason);
        Assert.Equal(
            Rejection.BadField,
            Parse(Town.Reading(new string('x', 201), "2012-05-01T07:30", 50)).Rejection?.Reason
        );
        Assert.Null(Parse(Town.Reading(new string('x', 200), "2012-05-01T07:30", 50)).Rejection);
    }

    [Theory]
    [InlineData("""{"vehicle_id":"bus-17""", false)]
    [InlineData("""{"\u0076ehicle_id":"bus-17"}""", false)]
    [InlineData("""{"id":"bus-17","latitude":34}""", false)]
    [InlineData("bus-17,2012-05-01T07:30:00,34.05123,-118.25", false)]
    [InlineData("""{"sensor_id":"a","time":"2012-05-01T07:30:00.123456Z","speed_kph":914.424358}""", true)]
    [InlineData("not json", true)]
    public void A_rejected_message_keeps_its_text_unless_that_could_identify_a_vehicle(string text, bool kept) =>
        Assert.Equal(
            kept ? text : null,
            RejectedMessage
                .Of(
                    new ConsumedRecord("t", 0, 0, null, Encoding.UTF8.GetBytes(text), 0),
                    new(Rejection.NotJson, ""),
                    default
                )
                .Text
        );

    [Theory]
    [InlineData("{", "not_json: the message is not JSON")]
    [InlineData("""{"links":["AB"]}""", "bad_field: the message must be an object with an incident_id")]
    [InlineData("""{"incident_id":"i","links":"AB"}""", "bad_field: links has the wrong kind of value")]
    [InlineData(
        """{"incident_id":"i","start":"soon"}""",
        "unreadable_time: 'soon' is not a time such as 2012-05-01T07:30:00-07:00"
    )]
    public void A_bad_incident_gets_its_reason(string json, string expected) =>
        Assert.Equal(
            expected,
            new RequestJson(TestMap.LosAngeles).Incident(Encoding.UTF8.GetBytes(json)).Rejection is { } why
                ? $"{why.Reason}: {why.Detail}"
                : null
        );

    [Fact]
    public void Guidance_with_choices_fits_its_schema()
    {
        var network = TestMap.Draw("A-B");
        var estimate = TravelTimeEstimate.AlreadyThere with { MeanSeconds = 60, SdSeconds = 5, P95Seconds = 70 };
        var advice = new Advice(new("p", new(1), new(0), null), new(0), estimate)
        {
            Choices = [new([new(0)], estimate, 0)],
        };
        var message = new Planning.GuidanceMessages(network, network.At("2012-05-01T07:30"), DateTimeOffset.UtcNow).Of(
            advice
        );

        var json = JsonSerializer.SerializeToElement(message, MessageJson.Default.GuidanceMessage);

        Schemas.Check("guidance", json);
        Assert.Equal(
            """[{"next_link":"AB","mean_seconds":60,"sd_seconds":5,"p95_seconds":70}]""",
            json.GetProperty("choices").GetRawText()
        );
    }

    [Fact]
    public void Topics_that_we_may_not_create_are_described_for_the_administrator()
    {
        var wanted = TopicSetup.Wanted(new PipelineOptions());
        CreateTopicReport Report(string topic, ErrorCode code) =>
            new() { Topic = $"streamrouting.{topic}", Error = new Error(code) };

        Assert.Null(TopicSetup.Refusal(wanted, [Report("readings", ErrorCode.TopicAlreadyExists)]));
        Assert.EndsWith(
            "for streamrouting.guidance with 8 partitions and cleanup.policy=compact, segment.ms=600000.",
            TopicSetup.Refusal(
                wanted,
                [Report("readings", ErrorCode.NoError), Report("guidance", ErrorCode.TopicAuthorizationFailed)]
            )
        );
    }

    [Fact]
    public void A_compacted_readings_topic_is_refused_and_an_uncompacted_guidance_topic_is_warned_of()
    {
        var warnings = new List<string>();

        TopicSetup.Check(new("guidance", 8, Compacted: true), "delete", warnings.Add);
        TopicSetup.Check(new("heartbeats", 1, Compacted: true), "compact", warnings.Add);

        Assert.StartsWith(
            "The topic guidance has cleanup.policy=delete; it should be compact",
            Assert.Single(warnings)
        );
        Assert.Throws<InvalidOperationException>(() =>
            TopicSetup.Check(new("readings", 8, Compacted: false), "compact,delete", warnings.Add)
        );
    }

    private static Validated<Reading> Parse(string json) =>
        ReadingJson.Parse(Encoding.UTF8.GetBytes(json), TestMap.LosAngeles);
}
