using System.Globalization;
using System.Text.RegularExpressions;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>Where a road's free-flow speed came from.</summary>
internal enum SpeedSource
{
    Tagged,

    /// <summary>A zone such as <c>XX:rural</c>, of a country whose limits are not known here.</summary>
    Guessed,
    Unreadable,
    Unlimited,
    Untagged,
}

internal readonly record struct FreeSpeed(Speed Speed, SpeedSource Source, string? Tag);

/// <summary>Reads <c>maxspeed</c>: a number, or a country's zone such as <c>DE:rural</c>.</summary>
internal static partial class SpeedLimits
{
    private static readonly Speed Unlimited = new(130);

    private static readonly Dictionary<string, Speed> Zones = ByCountry([
        new(
            "urban",
            50,
            "AT BE BG CH CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV NL NO PL PT RO RS SE SI SK TR UA BE-VLG BE-WAL"
        ),
        new("urban", 60, "RU BY KZ ZA"),
        new("urban", 30, "BE-BRU"),
        new("rural", 70, "SE BE-VLG BE-BRU"),
        new("rural", 80, "CH DK FI FR NL NO"),
        new("rural", 90, "BG BY CZ EE ES GR HR HU IT KZ LT LU LV PL PT RO RS RU SI SK TR UA BE-WAL"),
        new("rural", 100, "AT DE ZA"),
        new("trunk", 100, "AT CH NL PT RO"),
        new("trunk", 110, "CZ FR HU IT UA"),
        new("motorway", 110, "BY RU SE"),
        new("motorway", 120, "BE CH ES FI IE PT ZA"),
        new("motorway", 130, "AT CZ DE DK FR GR HR HU IT LT LU NL RO RS SI SK UA"),
        new("motorway", 140, "BG PL"),
        new("living_street", 7, "AT DE"),
        new("living_street", 20, "BE BY CH CZ FR HU PL RU UA"),
        new("bicycle_road", 30, "AT DE"),
        new("nsl_restricted", 30, "GB UK", SpeedUnit.Mph),
        new("urban", 30, "GB UK", SpeedUnit.Mph),
        new("nsl_single", 60, "GB UK", SpeedUnit.Mph),
        new("rural", 60, "GB UK", SpeedUnit.Mph),
        new("nsl_dual", 70, "GB UK", SpeedUnit.Mph),
        new("motorway", 70, "GB UK", SpeedUnit.Mph),
    ]);

    /// <summary>The limit, or where there is none the usual speed of the class.</summary>
    public static FreeSpeed Of(OsmWay way, bool forwards)
    {
        var usual = RoadClasses.UsualSpeed(way["highway"])!.Value;
        var tag = way[forwards ? "maxspeed:forward" : "maxspeed:backward"]
            ?? way["maxspeed:motorcar"]
            ?? way["maxspeed"];
        if (tag is null)
        {
            var zone = way["maxspeed:type"] ?? way["zone:maxspeed"] ?? way["source:maxspeed"] ?? way["zone:traffic"];
            return Limit(zone ?? "") is { } implied
                ? new(implied, SpeedSource.Tagged, zone)
                : new(usual, SpeedSource.Untagged, null);
        }

        var text = tag.Split(';', '|')[0].Trim();
        return Limit(text) is { } limit
            ? new(limit, SpeedSource.Tagged, tag)
            : text[(text.IndexOf(':') + 1)..] switch
            {
                // No limit does not make a side street a motorway.
                "none" => new(way["highway"] is "motorway" or "trunk" ? Unlimited : usual, SpeedSource.Unlimited, tag),
                "rural" => new(new Speed(80), SpeedSource.Guessed, tag),
                "urban" => new(new Speed(50), SpeedSource.Guessed, tag),
                "walk" => new(new Speed(7), SpeedSource.Guessed, tag),
                _ => new(usual, SpeedSource.Unreadable, tag),
            };
    }

    private static Speed? Limit(string text)
    {
        if (Number().Match(text) is not { Success: true } match)
        {
            return Zones.TryGetValue(text, out var zone) ? zone : null;
        }

        var number = double.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture);
        var unit = match.Groups["unit"].Value.ToUpperInvariant();
        return number is < 1 or > 200 ? null
            : unit == "MPH" || match.Groups["country"].Value is "GB" or "UK" or "US" ? Speed.From(number, SpeedUnit.Mph)
            : Speed.From(number, unit == "KNOTS" ? SpeedUnit.Knots : SpeedUnit.Kph);
    }

    private static Dictionary<string, Speed> ByCountry(ZoneLimit[] limits) =>
        limits
            .SelectMany(
                limit => limit.Countries.Split(' '),
                (limit, country) => KeyValuePair.Create($"{country}:{limit.Zone}", Speed.From(limit.Value, limit.Unit))
            )
            .ToDictionary(StringComparer.OrdinalIgnoreCase);

    [GeneratedRegex(
        @"^((?<country>[A-Z]{2})(-[A-Z]+)?:)?(zone:?)?(?<number>[0-9]{1,3}(\.[0-9]+)?) *(?<unit>mph|knots|km/h|kmh|kph)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Number();

    private sealed record ZoneLimit(string Zone, double Value, string Countries, SpeedUnit Unit = SpeedUnit.Kph);
}
