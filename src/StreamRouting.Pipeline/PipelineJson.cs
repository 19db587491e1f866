using System.Text.Json.Serialization;
using StreamRouting.Core.Trips;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline;

/// <summary>The JSON that the workers write for each other. <c>schemas/</c> describes the messages.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    MaxDepth = 16
)]
[JsonSerializable(typeof(LinkSpeedsMessage))]
[JsonSerializable(typeof(LinkStateMessage))]
[JsonSerializable(typeof(RejectedMessage))]
[JsonSerializable(typeof(StoredClock))]
[JsonSerializable(typeof(StoredTrip))]
[JsonSerializable(typeof(StoredDrive))]
[JsonSerializable(typeof(PromiseScore))]
[JsonSerializable(typeof(FeedStatus))]
[JsonSerializable(typeof(BackupLine))]
[JsonSerializable(typeof(Dictionary<string, double[][]>))]
internal sealed partial class PipelineJson : JsonSerializerContext;
