using System.Text.Json;
using System.Text.RegularExpressions;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;
using StreamRouting.Core;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Networks.Lines;

/// <summary>A GeoJSON FeatureCollection, whose shapes NetTopologySuite reads.</summary>
internal static partial class GeoJsonLayer
{
    public const int MaxCharacters = 500_000_000;

    private static readonly JsonSerializerOptions Shapes = new() { Converters = { new GeoJsonConverterFactory() } };

    public static bool Recognises(ReadOnlySpan<char> start) => start.TrimStart() is ['{', ..] && Marks().IsMatch(start);

    public static LineLayer Read(TextWindow window)
    {
        using var bytes = new MemoryStream();
        using (var text = new StreamWriter(bytes, new System.Text.UTF8Encoding(false), leaveOpen: true))
        {
            while (window.HasText())
            {
                text.Write(window.Consume(window.Text.Length).Span);
                if (bytes.Length > MaxCharacters)
                {
                    throw new BadInputException(
                        $"{window.Name} is over the limit of 500 MB for GeoJSON. Save it as a GeoPackage."
                    );
                }
            }
        }

        try
        {
            using var document = JsonDocument.Parse(
                bytes.GetBuffer().AsMemory(0, (int)bytes.Length),
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
            var root = document.RootElement;

            // RFC 7946 has only degrees, but GIS programs still write the older member.
            var crs = Member(Member(Member(root, "crs"), "properties"), "name");
            return Member(root, "features") is { ValueKind: JsonValueKind.Array } features
                ? new(
                    window.Name,
                    [.. features.EnumerateArray().Select((feature, at) => FeatureOf(feature, at, window.Name))],
                    TextOf(crs)
                )
                : throw new BadInputException($"{window.Name} has no list of features.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw BadInputException.At(
                window.Name,
                ((error as JsonException)?.LineNumber ?? 0) + 1,
                "the JSON is cut short or broken."
            );
        }
    }

    private static LineFeature FeatureOf(JsonElement feature, int index, string name)
    {
        var properties = Member(feature, "properties") is { ValueKind: JsonValueKind.Object } given
            ? given.EnumerateObject().ToList()
            : [];
        var attributes = properties
            .Select(each => KeyValuePair.Create(each.Name, (object?)TextOf(each.Value)))
            .Append(KeyValuePair.Create("id", (object?)TextOf(Member(feature, "id"))));
        try
        {
            return LineFeature.Of(
                Member(feature, "geometry") is { ValueKind: JsonValueKind.Object } shape
                    ? shape.Deserialize<Geometry>(Shapes)
                    : null,
                attributes
            );
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The reader has no one type of exception for a bad shape.
            throw new BadInputException(
                $"{name}, feature {index + 1}: it cannot be read: {UserText.Printable(error.Message)}",
                error
            );
        }
    }

    private static JsonElement Member(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var member) ? member : default;

    private static string? TextOf(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Undefined or JsonValueKind.Null => null,
            JsonValueKind.String => value.GetString(),
            _ => value.GetRawText(),
        };

    [GeneratedRegex(@"""(FeatureCollection|LineString|MultiLineString)""")]
    private static partial Regex Marks();
}
