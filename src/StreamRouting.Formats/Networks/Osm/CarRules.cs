using System.Globalization;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>What OpenStreetMap's tags mean for a private car.</summary>
internal static class CarRules
{
    private static readonly string[] RoadKinds =
    [
        "motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street", "service",
        "road", "motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link",
    ];

    private static readonly string[] SolidBarriers =
        ["bollard", "block", "jersey_barrier", "cycle_barrier", "bus_trap", "chain", "planter"];

    // From the most particular to the most general.
    private static readonly string[] AccessKeys = ["motorcar", "motor_vehicle", "vehicle", "access"];

    public static bool IsRoad(OsmWay way) =>
        RoadKinds.Contains(way["highway"]) && way["area"] != "yes" && way["oneway"] != "reversible"
        && way["service"] is not ("parking_aisle" or "driveway" or "drive-through" or "emergency_access")
        && (Access(way) ?? true);

    public static bool Blocks(OsmNode node) =>
        node["barrier"] is { } barrier && !(Access(node) ?? !SolidBarriers.Contains(barrier));

    public static bool MayDrive(OsmWay way, bool forwards)
    {
        var runsThatWay = (way["oneway:motorcar"] ?? way["oneway:motor_vehicle"] ?? way["oneway"]) switch
        {
            "yes" or "true" or "1" => forwards,
            "-1" or "reverse" => !forwards,
            null when way["junction"] is "roundabout" or "circular" || way["highway"] is "motorway" => forwards,
            _ => true,
        };
        return runsThatWay && (Access(way, forwards ? ":forward" : ":backward") ?? true);
    }

    /// <summary>The limit, or where none is tagged the usual speed of the class.</summary>
    public static Speed FreeSpeed(OsmWay way, bool forwards) =>
        Limit(way[forwards ? "maxspeed:forward" : "maxspeed:backward"] ?? way["maxspeed"])
            ?? RoadClasses.UsualSpeed(way["highway"])!.Value;

    /// <summary>The lanes in one direction, where the tags tell.</summary>
    public static int? Lanes(OsmWay way, bool forwards)
    {
        static int? Count(string? text) =>
            int.TryParse(text, CultureInfo.InvariantCulture, out var lanes) && lanes is > 0 and < 30 ? lanes : null;
        return Count(way[forwards ? "lanes:forward" : "lanes:backward"])
            ?? (Count(way["lanes"]) is { } all ? MayDrive(way, !forwards) ? Math.Max(1, all / 2) : all : null);
    }

    /// <summary>The kind of a turn restriction that binds a car at all hours, such as <c>no_left_turn</c>.</summary>
    public static string? Restriction(OsmRelation relation) =>
        relation["type"]?.StartsWith("restriction", StringComparison.Ordinal) == true
        && !(relation["except"] ?? "").Split(';', StringSplitOptions.TrimEntries).Any(who => who is "motorcar" or "motor_vehicle")
            ? relation["restriction:motorcar"] ?? relation["restriction:motor_vehicle"]
                ?? (relation["type"] == "restriction" ? relation["restriction"] : null)
            : null;

    private static bool? Access(OsmElement element, string suffix = "") => AccessKeys
        .Select(key => element[key + suffix])
        .FirstOrDefault(value => value is not null)
        ?.Split(';', StringSplitOptions.TrimEntries)
        .Any(value => value is "yes" or "permissive" or "designated" or "destination" or "unknown");

    private static Speed? Limit(string? tag)
    {
        var text = tag?.Split(';')[0].Trim() ?? "";
        var digits = string.Concat(text.TakeWhile(each => char.IsAsciiDigit(each) || each == '.'));
        if (double.TryParse(digits, CultureInfo.InvariantCulture, out var number) && number is >= 1 and <= 200)
        {
            return Speed.From(number, text.EndsWith("mph", StringComparison.Ordinal) ? SpeedUnit.Mph : SpeedUnit.Kph);
        }

        // Such as "DE:urban". The countries differ, and these are the commonest values.
        return text[(text.IndexOf(':') + 1)..] switch
        {
            "none" => new Speed(130),
            "rural" => new Speed(80),
            "urban" => new Speed(50),
            "zone30" or "zone:30" => new Speed(30),
            "walk" => new Speed(7),
            _ => null,
        };
    }
}
