using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline;

/// <summary>
/// Reads an incident as people write it. A message that states no effect is a closure, so a field that seems to state
/// one is never passed over.
/// </summary>
internal static partial class IncidentJson
{
    private const string Mph = "speed_mph";
    private const string LanesBlocked = "lanes_blocked";
    private const string Lanes = "lanes";

    private static readonly string[] SiteFields =
    [
        "line",
        "road",
        "postmile",
        "from_postmile",
        "to_postmile",
        "direction",
        "heading",
    ];

    /// <summary>Whether a message on the topic is the end of a feed's snapshot.</summary>
    public static bool IsSnapshot(ReadOnlySpan<byte> json) =>
        json.IndexOf("\"listed\""u8) >= 0 && FieldsOf(json) is { } fields && !fields.ContainsKey("incident_id");

    public static Validated<IncidentMessage> Parse(ReadOnlySpan<byte> json, RoadNetwork network)
    {
        var reader = RequestJson.In(network.TimeZone);
        if (FieldsOf(json) is not { } fields)
        {
            return reader.Incident(json).Rejection ?? new(Rejection.NotJson, "the name of a field is not valid text");
        }

        JsonValueKind KindOf(string name) => fields.GetValueOrDefault(name).ValueKind;
        bool IsStated(string name) => KindOf(name) is not (JsonValueKind.Undefined or JsonValueKind.Null);

        // Beside links or a speed, which say all that is needed, a reporter may use these names for something else.
        var isAll = KindOf(LanesBlocked) == JsonValueKind.String && fields[LanesBlocked].GetRawText() == "\"all\"";
        IEnumerable<string> NotNumbers(params string[] names) =>
            names.Where(name => KindOf(name) != JsonValueKind.Number);
        string[] unread =
        [
            "roads",
            .. IsStated("links") ? [.. SiteFields, .. NotNumbers("lon", "lat")] : Array.Empty<string>(),
            .. IsStated("speed_kph") ? NotNumbers(Lanes, LanesBlocked) : [],
            .. isAll ? [Lanes, LanesBlocked] : Array.Empty<string>(),
        ];
        Array.ForEach(unread, name => fields.Remove(name));
        if (!IsStated("from_postmile") && fields.Remove("postmile", out var postmile))
        {
            fields["from_postmile"] = postmile;
        }

        var members = fields.Select(field => $"\"{JsonEncodedText.Encode(field.Key)}\":{field.Value.GetRawText()}");
        var read = reader.Incident(Encoding.UTF8.GetBytes($"{{{string.Join(',', members)}}}"));
        return read.Value is not { Cancelled: false, SpeedKph: null } report ? read
            : IsStated(Mph) ? WithMph(report, fields[Mph])
            : isAll || report.LanesBlocked is not null ? report
            : fields.Keys.FirstOrDefault(name =>
                name != "cancelled" && IsStated(name) && SeemsAnEffect(name, fields[name])
            )
                is { } unknown
                ? Bad(
                    $"{UserText.Quote(unknown)} is not understood, and without it the links would be closed; "
                        + $"give speed_kph, {Mph} or {LanesBlocked}, or leave it out for a closure"
                )
            : report;
    }

    /// <summary>Null where the message is too large, or no object of valid text.</summary>
    private static Dictionary<string, JsonElement>? FieldsOf(ReadOnlySpan<byte> json)
    {
        try
        {
            return json.Length <= RequestJson.MaxBytes && Utf8.IsValid(json)
                ? JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(json)
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static bool SeemsAnEffect(string name, JsonElement value) =>
        Words().Matches(name).Any(word => EffectWord().IsMatch(word.Value))
        || (name.ToUpperInvariant() is "CLOSED" or "CLOSURE" && value.ValueKind != JsonValueKind.True);

    private static Validated<IncidentMessage> WithMph(IncidentMessage report, JsonElement value) =>
        value.ValueKind == JsonValueKind.Number
        && value.GetDouble() * Speed.MetresPerMile / 1000
            is >= ReadingValidator.MinKph
                and <= ReadingValidator.MaxKph
                and var kph
            ? report with
            {
                SpeedKph = kph,
            }
            : Bad($"{Mph} must be a number from 1 to 155; leave it out for a closure");

    private static Rejection Bad(string detail) => new(Rejection.BadField, detail);

    [GeneratedRegex("[A-Z]?[a-z]+|[A-Z]+(?![a-z])")]
    private static partial Regex Words();

    [GeneratedRegex(
        "speed|^(kph|kmh|kmph|mph|velocity|lanes?|delay|capacity|slow(down)?|impact|effect|cancell?ed)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex EffectWord();
}
