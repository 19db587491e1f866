using System.Globalization;
using System.Text.Json;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Incidents;

/// <summary>Work Zone Data Exchange feeds, versions 2 to 4.</summary>
internal static class WzdxFeed
{
    /// <summary>A feed is one JSON document, and is held in memory whole.</summary>
    public const int MaxLength = 100_000_000;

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

        var info = At(feed.RootElement, "feed_info") is { ValueKind: JsonValueKind.Object } newer
            ? newer
            : At(feed.RootElement, "road_event_feed_info");
        if (info.ValueKind != JsonValueKind.Object && features.GetArrayLength() == 0)
        {
            throw new BadInputException($"{name} is not a WZDx feed: it has neither feed_info nor any feature.");
        }

        var zone = network?.TimeZone ?? DateTimeZone.Utc;
        var events = new FeedEvents(name, network, "feature");
        foreach (var (at, feature) in features.EnumerateArray().Index())
        {
            Add(events, at + 1, feature, zone);
        }

        return events.Finish(Text(At(info, "publisher")), Time(Text(At(info, "update_date")), zone), note);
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

    // Half of a surrogate pair is valid JSON, and no text.
    private static T? IfUnicode<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            return default;
        }
    }

    private static JsonElement At(JsonElement parent, string name) =>
        IfUnicode(() =>
            parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var value) ? value : default
        );

    private static string? Text(JsonElement value) =>
        value.ValueKind is JsonValueKind.String or JsonValueKind.Number ? IfUnicode(value.ToString) : null;

    private static List<JsonElement> Items(JsonElement array) =>
        array.ValueKind == JsonValueKind.Array ? [.. array.EnumerateArray()] : [];

    private static double? Number(JsonElement value) =>
        double.TryParse(Text(value), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : null;

    // A point, or arrays of them to any depth.
    private static IEnumerable<GeoPoint> Points(JsonElement coordinates)
    {
        var items = Items(coordinates);
        return items is [var x, var y, ..] && (Number(x), Number(y)) is ({ } east, { } north)
            ? [new GeoPoint(east, north)]
            : items.SelectMany(Points);
    }

    // Version 4 moved some properties into core_details.
    private static JsonElement Property(JsonElement feature, string name) =>
        At(At(At(feature, "properties"), "core_details"), name) is { ValueKind: not JsonValueKind.Undefined } core
            ? core
            : At(At(feature, "properties"), name);

    private static void Add(FeedEvents events, int place, JsonElement feature, DateTimeZone zone)
    {
        string? Detail(string name) => Text(Property(feature, name));

        var id = Text(At(feature, "id")) ?? Detail("road_event_id");
        var points = Points(At(At(feature, "geometry"), "coordinates")).ToList();
        if (Detail("event_type") is "detour" or "restriction")
        {
            events.Skip(place, "are detours or size restrictions, which slow no car");
        }
        else if (Detail("event_status") is "cancelled" or "completed")
        {
            events.Skip(place, FeedEvents.Over);
        }
        else if (
            id is not { Length: > 0 and <= UserText.MaxIdLength }
            || Time(Detail("start_date"), zone) is not { } start
            || Time(Detail("end_date"), zone) is not { } end
            || end < start
            || points.Count == 0
            || !points.All(point => point.IsOnEarth)
        )
        {
            events.Unreadable(place, id, FeedEvents.Incomplete);
        }
        else if (start == end)
        {
            events.Skip(place, FeedEvents.Over);
        }
        else
        {
            var site = new IncidentSite
            {
                Points = points,
                Roads =
                [
                    .. Items(Property(feature, "road_names"))
                        .Select(Text)
                        .Concat([Detail("road_name"), Detail("road_number")])
                        .OfType<string>()
                        .Where(road => road.Length is > 0 and <= UserText.MaxIdLength)
                        .Take(FeedEvents.MaxRoads),
                ],
                Bearing = Compass.Bearing(Detail("direction") ?? ""),
                DirectionIsUnknown = Detail("direction") is null or "unknown" or "undefined",
            };
            events.Add(
                place,
                new(id, [site], [new(start, end)], EffectOf(feature)) { Description = Detail("description") }
            );
        }
    }

    private static EventEffect EffectOf(JsonElement feature)
    {
        var impact = Text(Property(feature, "vehicle_impact")) ?? "unknown";
        var isNarrowed = impact.StartsWith("some-lanes-closed", StringComparison.Ordinal);

        // Version 4 calls a through lane general. Earlier ones have lane, left-lane, middle-lane and so on.
        var through = Items(Property(feature, "lanes"))
            .FindAll(lane =>
                Text(At(lane, "type"))
                    is "general"
                        or "lane"
                        or "left-lane"
                        or "middle-lane"
                        or "center-lane"
                        or "right-lane"
            );
        var closed = through.Count(lane => Text(At(lane, "status")) is "closed" or "merge-left" or "merge-right");
        return new EventEffect
        {
            IsClosure = impact == "all-lanes-closed",
            LimitKph = Number(Property(feature, "reduced_speed_limit_kph"))
                ?? (Number(Property(feature, "reduced_speed_limit")) * Speed.MetresPerMile / 1000),
            LanesBlocked = isNarrowed ? closed : null,
            Lanes = through.Count,
            SpeedShare =
                isNarrowed ? EventEffect.NarrowedShare
                : impact is "alternating-one-way" or "flagging" or "temporary-traffic-signal"
                    ? EventEffect.AlternatingShare
                : null,
        };
    }

    // Feeds write the year 9999 for no end.
    private static Instant? Time(string? text, DateTimeZone zone) =>
        text is not null && IsoTime.TryParse(text, zone, out var time, out _)
            ? Instant.Min(time, Incident.UntilFurtherNotice)
            : null;
}
