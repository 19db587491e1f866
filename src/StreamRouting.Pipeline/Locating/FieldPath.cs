using System.Collections;
using System.Globalization;
using System.Text.Json;
using Avro;
using Avro.Generic;

namespace StreamRouting.Pipeline.Locating;

/// <summary>The way to a value inside a JSON or Avro message.</summary>
internal sealed class FieldPath(string text)
{
    private readonly string[] steps = text is ['/', .. var pointer]
        ?
        [
            .. pointer
                .Split('/')
                .Select(step =>
                    step.Replace("~1", "/", StringComparison.Ordinal).Replace("~0", "~", StringComparison.Ordinal)
                ),
        ]
        : text.Split('.');

    public string Text => text;

    /// <summary>
    /// Text, a number or a time; null where it is absent; and anything else where it is none of those.
    /// </summary>
    public object? Find(object? message) =>
        steps.Aggregate(message, Step) switch
        {
            JsonElement { ValueKind: JsonValueKind.Null } => null,
            JsonElement { ValueKind: JsonValueKind.String } json => json.GetString(),
            JsonElement { ValueKind: JsonValueKind.Number } json => json.TryGetInt64(out var whole)
                ? whole
                : (object)json.GetDouble(),
            int number => (long)number,

            // By way of its digits, or 0.1f would be 0.100000001.
            float number => double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
            AvroDecimal number => (double)number,
            GenericEnum symbol => symbol.Value,
            Guid id => id.ToString(),
            var other => other,
        };

    private static object? Step(object? outer, string step) =>
        outer switch
        {
            JsonElement { ValueKind: JsonValueKind.Object } json => json.TryGetProperty(step, out var inner)
                ? inner
                : null,
            JsonElement { ValueKind: JsonValueKind.Array } json => IndexIn(step, json.GetArrayLength()) is { } at
                ? json[at]
                : null,
            GenericRecord record => record.TryGetValue(step, out var inner) ? inner : null,
            IDictionary map => map[step],
            IList list => IndexIn(step, list.Count) is { } at ? list[at] : null,
            _ => null,
        };

    private static int? IndexIn(string step, int length) =>
        int.TryParse(step, NumberStyles.None, CultureInfo.InvariantCulture, out var at) && at < length ? at : null;
}
