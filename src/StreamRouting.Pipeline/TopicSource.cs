using System.Text.Json;
using System.Text.Json.Serialization;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Pipeline;

internal enum MessageFormat
{
    Json,
    Avro,
    JsonSchema,
}

internal enum SourceTimeUnit
{
    Seconds,
    Milliseconds,
    Microseconds,
}

internal enum SourceOccupancyUnit
{
    Fraction,
    Percent,
}

internal enum SourceStart
{
    Earliest,
    Latest,
}

/// <summary>
/// Where each part of a reading lies in a message: names or indices with dots between, or a JSON Pointer.
/// </summary>
internal sealed record SourceFields
{
    /// <summary>Stands for the record's key, as UTF-8.</summary>
    public const string Key = "$key";

    /// <summary>Stands for the record's Kafka timestamp.</summary>
    public const string Timestamp = "$timestamp";

    public string? SensorId { get; init; }

    public string? VehicleId { get; init; }

    public required string Time { get; init; }

    public string? Speed { get; init; }

    public string? Flow { get; init; }

    public string? Occupancy { get; init; }

    public string? Lat { get; init; }

    public string? Lon { get; init; }

    public string? Heading { get; init; }
}

/// <summary>A topic of readings that someone else writes, and how to read it. A unit is never guessed.</summary>
internal sealed record TopicSource
{
    public const int MaxSources = 32;

    private static readonly JsonSerializerOptions Strict = new(JsonSerializerDefaults.Strict)
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        ReadCommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        Converters =
        {
            new SpeedUnitConverter(),
            new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
        },
    };

    public required string Topic { get; init; }

    public MessageFormat Format { get; init; }

    /// <summary>Null where the messages have our own fields and units.</summary>
    public SourceFields? Fields { get; init; }

    public SpeedUnit? SpeedUnit { get; init; }

    /// <summary>Of a time that is a number since 1970.</summary>
    public SourceTimeUnit? TimeUnit { get; init; }

    public SourceOccupancyUnit? OccupancyUnit { get; init; }

    /// <summary>The period over which the flow is a count of vehicles.</summary>
    public double? FlowSeconds { get; init; }

    public SourceStart Start { get; init; }

    private string? Fault =>
        this switch
        {
            _ when !PipelineOptions.IsTopicName(Topic) => "is not a name that Kafka allows",
            { Fields: null } => SpeedUnit is null && TimeUnit is null && OccupancyUnit is null && FlowSeconds is null
                ? null
                : "has units but no fields",
            { Fields: { SensorId: null, VehicleId: null } or { SensorId: not null, VehicleId: not null } } =>
                "needs one of the fields sensor_id and vehicle_id",
            { Fields: { SensorId: not null, Speed: null } } => "needs the field speed",
            { Fields: { VehicleId: not null } and ({ Lat: null } or { Lon: null }) } => "needs the fields lat and lon",
            { Fields.Speed: not null, SpeedUnit: null } => "needs a speed_unit: kph, mph, mps or knots",
            { Fields.Occupancy: not null, OccupancyUnit: null } => "needs an occupancy_unit: fraction or percent",
            { Fields.Flow: not null, FlowSeconds: not (>= 1 and <= 86_400) } =>
                "needs flow_seconds, from 1 to 86400: the period of its counts, or 3600 for vehicles an hour",
            _ => null,
        };

    /// <summary>Reads a file that holds a JSON array of them.</summary>
    public static IReadOnlyList<TopicSource> ListIn(string path)
    {
        try
        {
            var sources = File.Exists(path)
                ? JsonSerializer.Deserialize<List<TopicSource?>>(File.ReadAllText(path), Strict)
                : throw new BadInputException($"There is no file {path}.");
            return sources is not { Count: > 0 and <= MaxSources } || sources.Contains(null)
                    ? throw new BadInputException($"{path} must hold an array of 1 to {MaxSources} sources.")
                : sources.Find(source => source!.Fault is not null) is { } bad
                    ? throw new BadInputException($"{path}: the topic {UserText.Quote(bad.Topic)} {bad.Fault}.")
                : [.. sources.OfType<TopicSource>()];
        }
        catch (JsonException error)
        {
            throw BadInputException.At(
                path,
                (error.LineNumber ?? 0) + 1,
                error.InnerException is JsonException ? "this is not JSON."
                    : error.Path is null or "$" ? "the file must hold an array of sources."
                    : error.Path.EndsWith(']') ? "a source is an object that has a topic."
                    : error.Path.EndsWith(".fields", StringComparison.Ordinal) ? "fields is an object that has a time."
                    : $"{UserText.Quote(error.Path.Split('.')[^1])} is no setting "
                        + "of a source, comes twice, or has a value that it does not take."
            );
        }
    }

    /// <summary>Takes a unit by any of the names that files give it.</summary>
    private sealed class SpeedUnitConverter : JsonConverter<SpeedUnit>
    {
        public override SpeedUnit Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Units.OfSpeed(reader.GetString()!) ?? throw new JsonException();

        public override void Write(Utf8JsonWriter writer, SpeedUnit value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.Code());
    }
}
