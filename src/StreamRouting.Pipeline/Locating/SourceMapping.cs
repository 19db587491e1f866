using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Registry;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Rewrites the messages of someone else's topic with our fields and units.</summary>
internal sealed class SourceMapping : IDisposable
{
    public const int MaxBytes = 256 << 10;

    private readonly TopicSource source;
    private readonly SchemaRegistry? registry;
    private readonly List<Mapped> fields = [];

    public SourceMapping(TopicSource source, PipelineOptions options)
    {
        this.source = source;
        registry = source.Format == MessageFormat.Avro ? new SchemaRegistry(options.SchemaRegistry) : null;
        var given = source.Fields;
        Map("sensor_id", given?.SensorId);
        Map("vehicle_id", given?.VehicleId);
        Map("time", given?.Time);
        Map("speed_kph", given?.Speed, Speed.From(1, source.SpeedUnit ?? SpeedUnit.Kph).Kph);
        Map("flow", given?.Flow, 3600 / (source.FlowSeconds ?? 3600));
        Map("occupancy", given?.Occupancy, source.OccupancyUnit == SourceOccupancyUnit.Percent ? 0.01 : 1);
        Map("lat", given?.Lat, 1);
        Map("lon", given?.Lon, 1);
        Map("heading", given?.Heading, 1);

        void Map(string name, string? path, double? scale = null) =>
            fields.AddRange(
                (given is null ? name : path) is { } at ? [new Mapped(name, new FieldPath(at), scale)] : []
            );
    }

    /// <summary>The message as it would be on the readings topic, or why it cannot be.</summary>
    public async Task<Validated<byte[]>> TranslateAsync(ConsumedRecord record)
    {
        if (record.Value.Length > MaxBytes)
        {
            return new Rejection(Rejection.TooLarge, $"the message is over the limit of {MaxBytes} bytes");
        }

        if (registry is not null)
        {
            return await registry.ReadAvroAsync(source.Topic, record.Value) is { } avro
                ? Rewrite(avro, record)
                : new Rejection(Rejection.NotAvro, "the message is not an Avro record of a schema in the registry");
        }

        // A producer may instead give the schema's id in a header. No JSON begins with a zero.
        var isFramed = record.Value is [0, ..] and { Length: > RegistryCopies.FrameBytes };
        if (isFramed && source.Format == MessageFormat.Json)
        {
            return new Rejection(
                Rejection.NotJson,
                "the message begins with a schema's id; set the source's format to avro or json-schema"
            );
        }

        var json = isFramed ? record.Value[RegistryCopies.FrameBytes..] : record.Value;
        try
        {
            using var document = source.Fields is null
                ? null
                : JsonDocument.Parse(new MemoryStream(json), new() { MaxDepth = ReadingJson.MaxDepth });
            return document is null ? json : Rewrite(document.RootElement, record);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return new Rejection(
                Rejection.NotJson,
                $"the message is not JSON in UTF-8, at most {ReadingJson.MaxDepth} levels deep"
            );
        }
    }

    public void Dispose() => registry?.Dispose();

    private static double? NumberOf(object value) =>
        value switch
        {
            long whole => whole,
            double number when double.IsFinite(number) => number,
            string text
                when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    && double.IsFinite(number) => number,
            _ => null,
        };

    private Validated<byte[]> Rewrite(object message, ConsumedRecord record)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            foreach (var field in fields)
            {
                var value = field.Path.Text switch
                {
                    SourceFields.Key => record.Key is null ? null : Encoding.UTF8.GetString(record.Key),
                    SourceFields.Timestamp => DateTime.UnixEpoch.AddMilliseconds(
                        Math.Clamp(record.Timestamp, 0, 1L << 43)
                    ),
                    _ => field.Path.Find(message),
                };
                if (Write(json, field, value) is { } fault)
                {
                    return new Rejection(
                        field.Name == "time" ? Rejection.UnreadableTime : Rejection.BadField,
                        $"{UserText.Quote(field.Path.Text)} {fault}"
                    );
                }
            }

            json.WriteEndObject();
        }

        return bytes.WrittenSpan.ToArray();
    }

    private string? Write(Utf8JsonWriter json, Mapped field, object? value)
    {
        switch (field, value)
        {
            case (_, null or ""):
                return source.Fields is not null && field.Scale is null ? "is missing" : null;
            case ({ Scale: { } scale }, _):
                // Below zero is a feed's word for no value, in any unit.
                if (
                    NumberOf(value) is { } number
                    && (number < 0 ? number : number * scale) is var scaled
                    && double.IsFinite(scaled)
                )
                {
                    json.WriteNumber(field.Name, scaled);
                    return null;
                }

                return "must be a number";
            case ({ Name: "time" }, DateTime { Kind: DateTimeKind.Local } clock):
                // Avro's local-timestamp is what the clocks showed. Its library takes that for UTC, and then moves it
                // to this machine's zone.
                json.WriteString(field.Name, DateTime.SpecifyKind(clock.ToUniversalTime(), DateTimeKind.Unspecified));
                return null;
            case ({ Name: "time" }, DateTime time):
                json.WriteString(field.Name, time.ToUniversalTime());
                return null;
            case ({ Name: "time" }, _) when NumberOf(value) is { } since:
                return WriteTime(json, since);
            case (_, string or long):
                json.WriteString(field.Name, Convert.ToString(value, CultureInfo.InvariantCulture));
                return null;
            default:
                return "must be text or a whole number";
        }
    }

    private string? WriteTime(Utf8JsonWriter json, double since1970)
    {
        var milliseconds = source.TimeUnit switch
        {
            SourceTimeUnit.Seconds => since1970 * 1000,
            SourceTimeUnit.Microseconds => since1970 / 1000,
            _ => since1970,
        };
        if (source.TimeUnit is null)
        {
            return "is a number, so the source needs a time_unit: seconds, milliseconds or microseconds";
        }

        // From 1990 to 2200, so that the wrong one of the three units never passes.
        if (milliseconds is not (>= 631e9 and < 7258e9))
        {
            return "is not a time of these years; check the source's time_unit";
        }

        json.WriteString("time", DateTimeOffset.FromUnixTimeMilliseconds((long)Math.Round(milliseconds)));
        return null;
    }

    /// <param name="Name">Ours.</param>
    /// <param name="Path">Theirs.</param>
    /// <param name="Scale">For a measure, what turns their unit into ours.</param>
    private sealed record Mapped(string Name, FieldPath Path, double? Scale);
}
