using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Avro;
using Avro.Generic;
using Avro.IO;

namespace StreamRouting.Pipeline.Registry;

/// <summary>
/// One kind of our messages as Avro. The schema follows from the JSON contract, so the two cannot part.
/// </summary>
internal sealed class AvroMessages
{
    private readonly RecordSchema schema;
    private readonly GenericDatumWriter<object?> writer;

    public AvroMessages(JsonTypeInfo contract)
    {
        SchemaText = SchemaOf(contract.Type, contract.Options).ToJsonString();
        schema = (RecordSchema)Schema.Parse(SchemaText);
        writer = new GenericDatumWriter<object?>(schema);
    }

    public string SchemaText { get; }

    public byte[] FromJson(byte[] json)
    {
        using var bytes = new MemoryStream();
        writer.Write(DatumOf(JsonElement.Parse(json), schema), new BinaryEncoder(bytes));
        return bytes.ToArray();
    }

    private static JsonNode SchemaOf(Type type, JsonSerializerOptions options) =>
        (Nullable.GetUnderlyingType(type) ?? type) switch
        {
            var each when each == typeof(string) => "string",
            var each when each == typeof(bool) => "boolean",
            var each when each == typeof(int) => "int",
            var each when each == typeof(double) => "double",
            var each when each == typeof(DateTimeOffset) => new JsonObject
            {
                ["type"] = "long",
                ["logicalType"] = "timestamp-millis",
            },
            var each when options.GetTypeInfo(each) is { ElementType: { } element } => new JsonObject
            {
                ["type"] = "array",
                ["items"] = SchemaOf(element, options),
            },
            var each => new JsonObject
            {
                ["type"] = "record",
                ["name"] = each.Name,
                ["namespace"] = "streamrouting",
                ["fields"] = new JsonArray([
                    .. options
                        .GetTypeInfo(each)
                        .Properties.Where(field => field.Get is not null)
                        .Select(field => FieldOf(field, options)),
                ]),
            },
        };

    // With a default, a field that a later release adds leaves the schema compatible.
    private static JsonObject FieldOf(JsonPropertyInfo field, JsonSerializerOptions options) =>
        field.IsRequired
            ? new() { ["name"] = field.Name, ["type"] = SchemaOf(field.PropertyType, options) }
            : new()
            {
                ["name"] = field.Name,
                ["type"] = new JsonArray("null", SchemaOf(field.PropertyType, options)),
                ["default"] = null,
            };

    private static object? DatumOf(JsonElement json, Schema schema) =>
        schema switch
        {
            UnionSchema optional => json.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined
                ? null
                : DatumOf(json, optional[1]),
            RecordSchema record => RecordOf(json, record),
            ArraySchema array => json.EnumerateArray().Select(item => DatumOf(item, array.ItemSchema)).ToArray(),
            LogicalSchema => json.GetDateTimeOffset().UtcDateTime,
            { Tag: Schema.Type.Boolean } => json.GetBoolean(),
            { Tag: Schema.Type.Int } => json.GetInt32(),
            { Tag: Schema.Type.Double } => json.GetDouble(),
            _ => json.GetString(),
        };

    private static GenericRecord RecordOf(JsonElement json, RecordSchema schema)
    {
        var record = new GenericRecord(schema);
        foreach (var field in schema.Fields)
        {
            record.Add(
                field.Pos,
                DatumOf(json.TryGetProperty(field.Name, out var value) ? value : default, field.Schema)
            );
        }

        return record;
    }
}
