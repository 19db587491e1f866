using System.Text.Json;
using System.Text.RegularExpressions;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline;

/// <summary>
/// Reads an incident, and turns the other ways of stating its effect into a speed. A message that states none is a
/// closure, so a field that seems to state one is never passed over.
/// </summary>
internal static partial class IncidentJson
{
    private const string Mph = "speed_mph";
    private const string LanesBlocked = "lanes_blocked";

    /// <summary>Taken where the network does not say how many lanes a link has.</summary>
    private const int UsualLanes = 2;

    public static Validated<IncidentMessage> Parse(ReadOnlySpan<byte> json, RoadNetwork network)
    {
        var read = RequestJson.In(network.TimeZone).Incident(json);
        if (read.Value is not { Cancelled: false, SpeedKph: null } report)
        {
            return read;
        }

        var fields = new Dictionary<string, JsonElement>();
        try
        {
            foreach (var field in JsonElement.Parse(json).EnumerateObject())
            {
                fields[field.Name] = field.Value;
            }
        }
        catch (InvalidOperationException)
        {
            return new Rejection(Rejection.NotJson, "the name of a field is not valid text");
        }

        return IsStated(Mph) ? WithMph(report, fields[Mph])
            : IsStated(LanesBlocked) ? WithLanesBlocked(report, fields[LanesBlocked], network)
            : fields.Keys.FirstOrDefault(name =>
                name != "cancelled" && IsStated(name) && SeemsAnEffect(name, fields[name])
            )
                is { } unknown
                ? Bad(
                    $"{UserText.Quote(unknown)} is not understood, and without it the links would be closed; "
                        + $"give speed_kph, {Mph} or {LanesBlocked}, or leave it out for a closure"
                )
            : report;

        bool IsStated(string name) =>
            fields.GetValueOrDefault(name).ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);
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

    // The narrowest link decides, as it does for the traffic. Where its lanes are not known, it is not closed by a
    // guess.
    private static Validated<IncidentMessage> WithLanesBlocked(
        IncidentMessage report,
        JsonElement value,
        RoadNetwork network
    )
    {
        if (value.ValueKind == JsonValueKind.String && value.ValueEquals("all"))
        {
            return report;
        }

        if (value.ValueKind != JsonValueKind.Number || !value.TryGetInt32(out var blocked) || blocked is < 0 or > 99)
        {
            return Bad($"{LanesBlocked} must be a whole number from 0 to 99, or \"all\"");
        }

        var kph = (report.Links ?? [])
            .Select(id => id is null ? null : network.FindLink(id))
            .OfType<LinkId>()
            .Select(id => network[id])
            .Select(link =>
                link.FreeSpeed.Kph
                * (1 - ((double)blocked / (link.Lanes is > 0 ? link.Lanes.Value : Math.Max(UsualLanes, blocked + 1))))
            )
            .DefaultIfEmpty()
            .Min();
        return kph <= 0
            ? report
            : report with
            {
                SpeedKph = Math.Clamp(kph, ReadingValidator.MinKph, ReadingValidator.MaxKph),
            };
    }

    private static Rejection Bad(string detail) => new(Rejection.BadField, detail);

    [GeneratedRegex("[A-Z]?[a-z]+|[A-Z]+(?![a-z])")]
    private static partial Regex Words();

    [GeneratedRegex(
        "speed|^(kph|kmh|kmph|mph|velocity|lanes?|delay|capacity|slow(down)?|impact|effect|cancell?ed)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex EffectWord();
}
