using System.Globalization;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>
/// What OpenStreetMap's tags mean for a private car. Whatever they close, or leave in doubt, is counted.
/// </summary>
internal sealed class CarRules(ConditionalRules conditions, Tally tally)
{
    private const string NotApplied = "with a condition that is not applied";

    private static readonly string[] RoadKinds =
    [
        "motorway",
        "trunk",
        "primary",
        "secondary",
        "tertiary",
        "unclassified",
        "residential",
        "living_street",
        "service",
        "road",
        "motorway_link",
        "trunk_link",
        "primary_link",
        "secondary_link",
        "tertiary_link",
    ];

    private static readonly string[] SolidBarriers =
    [
        "bollard",
        "block",
        "jersey_barrier",
        "cycle_barrier",
        "bus_trap",
        "chain",
        "planter",
    ];

    private static readonly string[] PassableBarriers =
    [
        "gate",
        "lift_gate",
        "swing_gate",
        "sliding_gate",
        "sliding_beam",
        "bump_gate",
        "toll_booth",
        "border_control",
        "checkpoint",
        "cattle_grid",
        "entrance",
        "sally_port",
        "arch",
        "height_restrictor",
        "kerb",
        "no",
    ];

    // From the most particular to the most general.
    private static readonly string[] AccessKeys = ["motorcar", "motor_vehicle", "vehicle", "access"];
    private static readonly string[] OneWayKeys =
    [
        "oneway:motorcar",
        "oneway:motor_vehicle",
        "oneway:vehicle",
        "oneway",
    ];
    private static readonly string[] RestrictionKeys =
    [
        "restriction:motorcar",
        "restriction:motor_vehicle",
        "restriction:vehicle",
        "restriction",
    ];

    /// <summary>
    /// Whether a way's junctions count in numbering the links of the ways that it meets. Stored history goes by those
    /// numbers, so this must never change: a new reason to close a road belongs in <see cref="Admits"/>.
    /// </summary>
    public static bool Numbers(OsmWay way) =>
        RoadKinds.Contains(way["highway"])
        && way["area"] != "yes"
        && way["oneway"] != "reversible"
        && !IsDriveway(way)
        && (Access(way) ?? true);

    /// <summary>The same for a barrier.</summary>
    public static bool Numbers(OsmNode node) =>
        node["barrier"] is { } barrier && !(Access(node) ?? !SolidBarriers.Contains(barrier));

    public static bool IsRoundabout(OsmWay way) => way["junction"] is "roundabout" or "circular";

    public bool Admits(OsmWay way)
    {
        if (way["highway"] is null && !Ferries.IsFerry(way))
        {
            return false;
        }

        if (WhyClosed(way) is { } reason)
        {
            tally.Add(way, $"left out: {reason}");
            return false;
        }

        if (way.Tags.Keys.FirstOrDefault(key => IsConditionalForCars(key) && !IsApplied(way, key)) is { } conditional)
        {
            tally.Add(way, NotApplied, $"{conditional}={way[conditional]}");
        }

        if (AccessKeys.Select(key => way[key]).FirstOrDefault(value => value is not null) == "destination")
        {
            tally.Add(way, "for access only, but not barred to through traffic");
        }

        if (way["toll"] == "yes")
        {
            tally.Add(way, "with a toll of unknown amount, which link.csv can be given");
        }

        return true;
    }

    public bool Blocks(OsmNode node)
    {
        if (node["barrier"] is not { } barrier)
        {
            return false;
        }

        var passable = PassableBarriers.Contains(barrier) && node["locked"] != "yes" && node["kerb"] != "raised";
        var blocks = !(Access(node) ?? passable) || IsTooSmall(node) || IsClosedAtTimes(node, "");
        if (blocks || barrier.EndsWith("gate", StringComparison.Ordinal))
        {
            tally.Add(
                node,
                blocks ? "with a barrier that stops cars" : "with a gate that is taken to be open",
                barrier
            );
        }

        return blocks;
    }

    public bool MayDrive(OsmWay way, bool forwards)
    {
        bool Allows(string? oneWay) =>
            oneWay switch
            {
                "yes" or "true" or "1" => forwards,
                "-1" or "reverse" => !forwards,
                null when IsRoundabout(way) || way["highway"] is "motorway" => forwards,
                _ => true,
            };

        var side = forwards ? ":forward" : ":backward";
        return Allows(OneWayKeys.Select(key => way[key]).FirstOrDefault(value => value is not null))
            && OneWayKeys.SelectMany(key => conditions.Binding(way[$"{key}:conditional"])).All(Allows)
            && (Access(way, side) ?? true)
            && !IsClosedAtTimes(way, side);
    }

    /// <summary>The lanes in one direction, where the tags tell.</summary>
    public int? Lanes(OsmWay way, bool forwards)
    {
        static int? Count(string? text) =>
            int.TryParse(text, CultureInfo.InvariantCulture, out var lanes) && lanes is > 0 and < 30 ? lanes : null;
        return Count(way[forwards ? "lanes:forward" : "lanes:backward"])
            ?? (
                Count(way["lanes"]) is { } all
                    ? MayDrive(way, !forwards)
                        ? Math.Max(1, all / 2)
                        : all
                    : null
            );
    }

    /// <summary>The kind of a turn restriction that binds a car, such as <c>no_left_turn</c>.</summary>
    public string? Restriction(OsmRelation relation)
    {
        // With a type such as restriction:hgv, the plain tag is for that vehicle alone.
        var keys = RestrictionKeys.Contains(relation["type"]) ? RestrictionKeys : RestrictionKeys[..^1];
        var always = keys.Select(key => relation[key]).FirstOrDefault(value => value is not null);
        var hours = OldStyleHours(relation);
        List<Conditional> timed =
            always is null ? [.. keys.SelectMany(key => ConditionalRules.Parse(relation[$"{key}:conditional"]))]
            : hours is null ? []
            : [new(always, hours)];
        if (
            (always is null && timed.Count == 0)
            || (relation["except"] ?? "").Split(';', StringSplitOptions.TrimEntries).Any(AccessKeys.Contains)
        )
        {
            tally.Add(relation, "left out: not for cars");
            return null;
        }

        var kind =
            timed.Count == 0
                ? always
                : timed.Where(rule => conditions.Binds(rule.When)).Select(rule => rule.Value).FirstOrDefault();
        if (timed.Count > 0)
        {
            tally.Add(
                relation,
                kind is null ? NotApplied : "with a condition, taken to hold at all hours",
                timed[0].When
            );
        }

        if (
            kind?.Split('_', 2)
            is null
                or ["no" or "only", "left_turn" or "right_turn" or "straight_on" or "u_turn"]
                or ["no", "entry" or "exit"]
        )
        {
            return kind;
        }

        tally.Add(relation, "left out: of a kind that bans no turn outright", kind);
        return null;
    }

    private static string? OldStyleHours(OsmRelation relation)
    {
        var hours = (relation["hour_on"] ?? "")
            .Split(';')
            .Zip((relation["hour_off"] ?? "").Split(';'), (on, off) =>
                on.Length == 0 ? "" : $"{on}{(on.Contains(':') ? "" : ":00")}-{off}"
            );
        var text =
            $"{relation["day_on"]} {relation["day_off"]} {relation["date_on"]} {relation["time"]} {string.Join(',', hours)}".Trim();
        return text.Length > 0 ? text : null;
    }

    private static bool IsDriveway(OsmWay way) =>
        way["service"] is "parking_aisle" or "driveway" or "drive-through" or "emergency_access";

    private static bool IsConditionalForCars(string key) =>
        key.EndsWith(":conditional", StringComparison.Ordinal)
        && key.Split(':')[..^1]
            .All(part => part is "oneway" or "maxspeed" or "forward" or "backward" || AccessKeys.Contains(part));

    private static bool? Access(OsmElement element, string side = "") =>
        AccessKeys.Select(key => element[key + side]).FirstOrDefault(value => value is not null) is { } value
            ? LetsThrough(value)
            : null;

    private static bool LetsThrough(string access) =>
        access
            .Split(';', StringSplitOptions.TrimEntries)
            .Any(value => value is "yes" or "permissive" or "designated" or "destination" or "unknown");

    // In metres and tonnes. Limits in feet or pounds are for lorries.
    private static bool IsTooSmall(OsmElement element)
    {
        bool Below(string key, double least) =>
            double.TryParse(
                element[key]?.TrimEnd(' ', 'm', 't'),
                NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out var limit
            )
            && limit > 0
            && limit < least;
        return Below("maxwidth", 1.8)
            || Below("maxwidth:physical", 1.8)
            || Below("maxheight", 1.7)
            || Below("maxweight", 1.5);
    }

    private string? WhyClosed(OsmWay way) =>
        way switch
        {
            _ when Ferries.IsFerry(way)
                    && way["motorcar"] is null
                    && way["motor_vehicle"] is null
                    && way["vehicle"] is null
                    && !RoadKinds.Contains(way["ferry"] ?? way["highway"]) => "not tagged as taking cars",
            _ when way["highway"] is "construction" or "proposed" => "not yet built",
            _ when !Ferries.IsFerry(way) && (!RoadKinds.Contains(way["highway"]) || way["area"] == "yes") =>
                "footway, track, square or the like",
            _ when IsDriveway(way) => "driveway or parking aisle",
            _ when way["oneway"] == "reversible" => "reversible, at hours that are not known",
            _ when Access(way) == false && AccessKeys.Any(key => way[$"{key}:conditional"] is not null) =>
                "open to cars only on a condition, which is not applied",
            _ when Access(way) == false => "private or closed to cars",
            _ when way["hov"] == "designated" && way["motorcar"] is null && way["motor_vehicle"] is null =>
                "for car pools",
            _ when way["impassable"] == "yes" || way["smoothness"] == "impassable" || IsTooSmall(way) =>
                "impassable, or too small for a car",
            _ when IsClosedAtTimes(way, "") => "closed to cars on a condition, taken to hold at all hours",
            _ when !MayDrive(way, true) && !MayDrive(way, false) => "closed in each direction, at least at times",
            _ => null,
        };

    private bool IsApplied(OsmWay way, string key) =>
        !key.StartsWith("maxspeed", StringComparison.Ordinal)
        && conditions
            .Binding(way[key])
            .Any(value => !LetsThrough(value) != key.StartsWith("oneway", StringComparison.Ordinal) || value == "-1");

    // A condition on all vehicles does not bind where a more particular tag lets cars through.
    private bool IsClosedAtTimes(OsmElement element, string side)
    {
        foreach (var key in AccessKeys)
        {
            if (conditions.Binding(element[$"{key}{side}:conditional"]).Any(value => !LetsThrough(value)))
            {
                return true;
            }

            if (element[key + side] is not null)
            {
                break;
            }
        }

        return false;
    }
}
