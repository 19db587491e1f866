using System.Text.Json;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Incidents;

/// <summary>What a feed of road works holds.</summary>
/// <param name="Events">How many events it lists.</param>
/// <param name="Incidents">Those that close or slow a link of the network.</param>
internal sealed record WorkZones(int Events, IReadOnlyList<Incident> Incidents);

/// <summary>Work Zone Data Exchange feeds, versions 2 to 4.</summary>
internal sealed class WzdxFeed(RoadNetwork network)
{
    /// <summary>A feed is one JSON document, and is held in memory whole.</summary>
    public const int MaxLength = 100_000_000;

    /// <summary>What is left of the free-flow speed where lanes are closed and the feed gives no limit.</summary>
    private const double NarrowedShare = 0.75;

    /// <summary>The same, where the two directions take turns.</summary>
    private const double AlternatingShare = 0.4;

    private readonly LineMatcher matcher = new(network);

    public static bool Recognises(ReadOnlySpan<char> start) =>
        start.Contains("feed_info\"", StringComparison.Ordinal)
        || start.Contains("\"features\"", StringComparison.Ordinal);

    public static IReadOnlyList<Incident> Read(string path, RoadNetwork network, Action<string> note)
    {
        using var text = FileText.Open(path);
        return Read(text, network, note).Incidents;
    }

    /// <summary>Without a network the events are only counted.</summary>
    public static WorkZones Read(TextWindow text, RoadNetwork? network, Action<string> note)
    {
        var name = text.Name;
        using var feed = Parse(name, text);
        if (At(feed.RootElement, "features") is not { ValueKind: JsonValueKind.Array } features)
        {
            throw new BadInputException($"{name} is not a WZDx feed: it has no array of features.");
        }

        var reader = network is null ? null : new WzdxFeed(network);
        var outcomes = reader is null ? [] : features.EnumerateArray().Select(reader.Convert).ToList();
        foreach (
            var left in outcomes.Index().Where(each => each.Item.Incident is null).GroupBy(each => each.Item.WhyNot)
        )
        {
            var first = left.First().Index + 1;
            note($"{name}: {left.Count():N0} of {outcomes.Count:N0} events {left.Key} (first: feature {first}).");
        }

        return new WorkZones(features.GetArrayLength(), [.. outcomes.Select(each => each.Incident).OfType<Incident>()]);
    }

    private static JsonDocument Parse(string name, TextWindow text)
    {
        var whole = new System.Text.StringBuilder();
        while (text.HasText())
        {
            if (whole.Append(text.Consume(text.Text.Length)).Length > MaxLength)
            {
                throw new BadInputException(
                    $"{name} is longer than the limit of {MaxLength:N0} characters for a WZDx feed."
                );
            }
        }

        try
        {
            return JsonDocument.Parse(
                whole.ToString(),
                new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
        }
        catch (JsonException error)
        {
            throw BadInputException.At(name, (error.LineNumber ?? 0) + 1, "the JSON is cut short or broken.");
        }
    }

    private static JsonElement At(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var value) ? value : default;

    private static string? Text(JsonElement value) =>
        value.ValueKind is JsonValueKind.String or JsonValueKind.Number ? value.ToString() : null;

    private static double? Number(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out var number) ? number : null;

    // A point, or arrays of them to any depth.
    private static IEnumerable<GeoPoint> Points(JsonElement coordinates)
    {
        List<JsonElement> items = coordinates.ValueKind == JsonValueKind.Array ? [.. coordinates.EnumerateArray()] : [];
        return items is [var x, var y, ..] && (Number(x), Number(y)) is ({ } east, { } north)
            ? [new GeoPoint(east, north)]
            : items.SelectMany(Points);
    }

    private static double? BearingOf(string? direction) =>
        direction switch
        {
            "northbound" => 0,
            "eastbound" => 90,
            "southbound" => 180,
            "westbound" => 270,
            _ => null,
        };

    private (Incident? Incident, string WhyNot) Convert(JsonElement feature)
    {
        try
        {
            return ConvertReadable(feature);
        }
        catch (InvalidOperationException)
        {
            return (null, "hold text that is not Unicode");
        }
    }

    private (Incident? Incident, string WhyNot) ConvertReadable(JsonElement feature)
    {
        // Version 4 moved some properties into core_details.
        var properties = At(feature, "properties");
        string? Detail(string name) => Text(At(At(properties, "core_details"), name)) ?? Text(At(properties, name));

        var points = Points(At(At(feature, "geometry"), "coordinates")).ToList();
        if (Detail("event_type") is "detour" or "restriction")
        {
            return (null, "are detours or size restrictions, which slow no car");
        }

        if (
            (Text(At(feature, "id")) ?? Detail("road_event_id")) is not { Length: > 0 and <= UserText.MaxIdLength } id
            || Time(Detail("start_date")) is not { } start
            || Time(Detail("end_date")) is not { } end
            || end < start
            || points.Count == 0
            || !points.All(point => point.IsOnEarth)
        )
        {
            return (null, "lack an id, a start and an end in that order, or a place");
        }

        var limit = Number(At(properties, "reduced_speed_limit_kph"))
            ?? (Number(At(properties, "reduced_speed_limit")) * Speed.MetresPerMile / 1000);
        var impact = Detail("vehicle_impact") ?? "unknown";
        var share =
            impact.StartsWith("some-lanes-closed", StringComparison.Ordinal) ? NarrowedShare
            : impact is "alternating-one-way" or "flagging" or "temporary-traffic-signal" ? AlternatingShare
            : (double?)null;
        var closed = impact == "all-lanes-closed";
        if (!closed && share is null && limit is not > 0)
        {
            return (null, "neither close a lane nor lower the speed limit");
        }

        var links = matcher.LinksAlong(points, BearingOf(Detail("direction")));
        if (links.Count == 0)
        {
            return (null, "lie on no link of the network");
        }

        var cap = closed
            ? (Speed?)null
            : new Speed(limit > 0 ? limit.Value : links.Max(link => network[link].FreeSpeed.Kph) * share!.Value);

        // An incident is withdrawn by ending it.
        var over = Detail("event_status") is "cancelled" or "completed";
        return (
            new Incident(id, [.. links], start, over ? start : end, cap) { Description = Detail("description") },
            ""
        );
    }

    private Instant? Time(string? text) =>
        text is not null && IsoTime.TryParse(text, network.TimeZone, out var time, out _) ? time : null;
}
