using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Serialization;
using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline;

/// <summary>
/// Reads the incidents, registrations and trips that users write. Times are local to the network unless they say.
/// </summary>
internal sealed class RequestJson(DateTimeZone zone)
{
    public const int MaxBytes = 256 << 10;
    public const int MaxTripBytes = 4096;

    private static readonly ConcurrentDictionary<DateTimeZone, RequestJson> ByZone = [];

    private readonly JsonSerializerOptions options = new(MessageJson.Default.Options)
    {
        Converters = { new LocalTimes(zone) },
    };

    /// <summary>A reader that is made once for each zone, since making one is slow.</summary>
    public static RequestJson In(DateTimeZone zone) => ByZone.GetOrAdd(zone, each => new RequestJson(each));

    public Validated<FinishedTripMessage> FinishedTrip(ReadOnlySpan<byte> json) =>
        Read<FinishedTripMessage>(json, "depart and measured_seconds");

    public Validated<IncidentMessage> Incident(ReadOnlySpan<byte> json) =>
        Read<IncidentMessage>(json, "an incident_id");

    public Validated<FeedSnapshotMessage> FeedSnapshot(ReadOnlySpan<byte> json) =>
        Read<FeedSnapshotMessage>(json, "feed and listed");

    public Validated<DestinationMessage> Destination(ReadOnlySpan<byte> json) =>
        Read<DestinationMessage>(json, "a node");

    public Validated<TripMessage> Trip(ReadOnlySpan<byte> json) => Read<TripMessage>(json, "a trip_id", MaxTripBytes);

    /// <summary>A trip's message, which is given an id if it has none.</summary>
    public Validated<TripMessage> Trip(ReadOnlySpan<byte> json, string newId)
    {
        var (fields, unreadable) = Read<Dictionary<string, JsonElement>>(
            json,
            "a position and to",
            MaxTripBytes,
            JsonSerializerOptions.Default
        );
        return fields is null ? unreadable!
            : fields.TryAdd("trip_id", JsonSerializer.SerializeToElement(newId))
                ? Trip(JsonSerializer.SerializeToUtf8Bytes(fields))
            : Trip(json);
    }

    private Validated<T> Read<T>(
        ReadOnlySpan<byte> json,
        string needs,
        int maxBytes = MaxBytes,
        JsonSerializerOptions? with = null
    )
        where T : class
    {
        try
        {
            return json.Length > maxBytes
                ? new Rejection(Rejection.TooLarge, $"the message is over the limit of {maxBytes} bytes")
                : new Validated<T>(
                    JsonSerializer.Deserialize<T>(json, with ?? options)
                        ?? throw new JsonException("The message is null."),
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
                _ => $"the message must be an object with {needs}",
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
