using System.Text.Json;
using System.Text.Json.Serialization;
using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline;

/// <summary>
/// Reads the incidents and registrations that users write, whose times are local to the network unless they say.
/// </summary>
internal sealed class RequestJson(DateTimeZone zone)
{
    public const int MaxBytes = 256 << 10;

    private readonly JsonSerializerOptions options = new(MessageJson.Default.Options)
    {
        Converters = { new LocalTimes(zone) },
    };

    public Validated<IncidentMessage> Incident(ReadOnlySpan<byte> json) => Read<IncidentMessage>(json);

    public Validated<DestinationMessage> Destination(ReadOnlySpan<byte> json) => Read<DestinationMessage>(json);

    private Validated<T> Read<T>(ReadOnlySpan<byte> json)
        where T : class
    {
        try
        {
            return json.Length > MaxBytes
                ? new Rejection(Rejection.TooLarge, $"the message is over the limit of {MaxBytes} bytes")
                : new Validated<T>(
                    JsonSerializer.Deserialize<T>(json, options) ?? throw new JsonException("The message is null."),
                    null
                );
        }
        catch (BadInputException error)
        {
            return new Rejection(Rejection.UnreadableTime, error.Message);
        }
        catch (JsonException error)
        {
            var detail = error switch
            {
                { InnerException: JsonException } => null,
                { Path: not (null or "$") } =>
                    $"{UserText.Printable(error.Path.TrimStart('$', '.'))} has the wrong kind of value",
                _ =>
                    $"the message must be an object with {(typeof(T) == typeof(IncidentMessage) ? "an incident_id" : "a node")}",
            };
            return detail is null
                ? new Rejection(Rejection.NotJson, "the message is not JSON")
                : new Rejection(Rejection.BadField, detail);
        }
    }

    private sealed class LocalTimes(DateTimeZone zone) : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) =>
            IsoTime.TryParse(reader.GetString(), zone, out var time, out var cause)
                ? time.ToDateTimeOffset()
                : throw new BadInputException(cause);

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value);
    }
}
