using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace StreamRouting.Client;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    MaxDepth = 16
)]
[JsonSerializable(typeof(DetectorMessage))]
[JsonSerializable(typeof(ProbeMessage))]
[JsonSerializable(typeof(FinishedTripMessage))]
[JsonSerializable(typeof(AlertMessage[]))]
[JsonSerializable(typeof(IncidentMessage))]
[JsonSerializable(typeof(FeedSnapshotMessage))]
[JsonSerializable(typeof(DestinationMessage))]
[JsonSerializable(typeof(GuidanceMessage))]
[JsonSerializable(typeof(HeartbeatMessage))]
[JsonSerializable(typeof(TripMessage))]
[JsonSerializable(typeof(TripUpdateMessage))]
internal sealed partial class MessageJson : JsonSerializerContext
{
    /// <summary>The message, or null if the bytes are not one.</summary>
    public static T? TryRead<T>(ReadOnlySpan<byte> json, JsonTypeInfo<T> type)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize(json, type);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
