using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Lines;

/// <summary>What an attribute of a line can say about its road.</summary>
internal enum RoadField
{
    Id,
    Name,
    Class,
    Speed,
    Oneway,
    Lanes,
    Route,
    From,
    To,
    Level,
}

/// <summary>The ways in which a line may be driven.</summary>
internal readonly record struct Directions(bool Forward, bool Backward);

/// <summary>Reads a layer's attributes, by the user's word or else by the names that they usually have.</summary>
internal sealed class RoadAttributes
{
    private static readonly Dictionary<RoadField, string> UsualNames = new()
    {
        [RoadField.Id] = "link_id segment_id seg_id osm_id id objectid fid",
        [RoadField.Name] = "name fullname full_name street_name st_name road_name street road",
        [RoadField.Class] = "highway fclass facility_type facility_t road_class class",
        [RoadField.Speed] = "free_speed maxspeed speed_limit speed_limi speedlim spd_limit posted_speed speed",
        [RoadField.Oneway] = "oneway one_way dir_travel directed",
        [RoadField.Lanes] = "lanes num_lanes",
        [RoadField.Route] = "ref route_number route_numb",
        [RoadField.From] = "from_node_id from_node fnode a_node",
        [RoadField.To] = "to_node_id to_node tnode b_node",
        [RoadField.Level] = "layer level",
    };

    private readonly LineLayer layer;
    private readonly ImportSettings settings;
    private readonly Dictionary<RoadField, string?> names;
    private readonly bool hasBothWays;

    public RoadAttributes(LineLayer layer, ImportSettings settings)
    {
        this.layer = layer;
        this.settings = settings;
        All = [.. layer.Features.SelectMany(feature => feature.Attributes.Keys).Distinct()];
        names = Enum.GetValues<RoadField>().ToDictionary(field => field, Find);
        hasBothWays = layer.Features.Any(feature => Text(feature, RoadField.Oneway) is "B" or "b");
    }

    public string[] All { get; }

    /// <summary>Whether it is a model's table of links between numbered nodes, with a row for each direction.</summary>
    public bool IsLinkTable =>
        Has(RoadField.From)
        && Has(RoadField.To)
        && !settings.Attributes.ContainsKey(RoadField.Oneway)
        && Header.Fold(names[RoadField.Oneway] ?? "") is "" or "DIRECTED";

    /// <summary>The unit of the first speed that was read.</summary>
    public SpeedUnit? SpeedUnit { get; private set; }

    /// <summary>Which attribute stands for what, for the user to check.</summary>
    public string Summary =>
        string.Join(
            ", ",
            names
                .Where(each => each.Value is not null)
                .Select(each => $"{each.Key.WireName()}={UserText.Printable(each.Value!)}")
        );

    /// <summary>Reads pairs such as <c>speed=SPD_LIM</c>.</summary>
    public static Dictionary<RoadField, string> ParseMap(IEnumerable<string> pairs)
    {
        var fields = Enum.GetValues<RoadField>()
            .ToDictionary(field => field.WireName(), StringComparer.OrdinalIgnoreCase);
        var map = new Dictionary<RoadField, string>();
        foreach (var pair in pairs)
        {
            if (
                pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, [_, ..] attribute]
                || !fields.TryGetValue(name, out var field)
            )
            {
                throw new BadInputException(
                    $"--map takes FIELD=ATTRIBUTE, not {UserText.Quote(pair)}. The fields are "
                        + $"{string.Join(", ", fields.Keys)}."
                );
            }

            map[field] = attribute;
        }

        return map;
    }

    public bool Has(RoadField field) => names[field] is not null;

    public string? Text(LineFeature feature, RoadField field) =>
        names[field] is { } name ? feature.Attributes.GetValueOrDefault(name) : null;

    public double? Number(LineFeature feature, RoadField field) =>
        Text(feature, field) is { } text && NumberStyle.Point.TryParse(text, out var number) ? number : null;

    /// <summary>Null where it has none, or a word in place of one.</summary>
    public Speed? SpeedOf(LineFeature feature)
    {
        var (digits, ofValue) = Units.Split(Text(feature, RoadField.Speed) ?? "");
        if (!NumberStyle.Point.TryParse(digits, out var value) || value is not (>= 1 and <= 250))
        {
            return null;
        }

        // OpenStreetMap's limits are in km/h unless they say otherwise.
        var name = names[RoadField.Speed]!;
        var unit = ofValue
            ?? Units.Split(name).Unit
            ?? Units.OfSpeed(name)
            ?? settings.SpeedUnit
            ?? (
                Header.Fold(name) == "MAXSPEED"
                    ? Core.Networks.SpeedUnit.Kph
                    : throw new BadInputException(
                        $"{layer.Name}: the speeds in {UserText.Quote(name)} name no unit. Add --speed-unit mph or kph."
                    )
            );
        SpeedUnit ??= unit;
        return Speed.From(value, unit);
    }

    public Directions DirectionsOf(LineFeature feature, int number)
    {
        var text = Text(feature, RoadField.Oneway);
        return text?.ToUpperInvariant() switch
        {
            null => new(true, !IsLinkTable),
            "B" or "BOTH" or "NO" or "N" or "FALSE" or "0" => new(true, true),
            "YES" or "Y" or "TRUE" or "1" or "FT" or "FORWARD" => new(true, false),
            "-1" or "TF" or "REVERSE" or "BACKWARD" => new(false, true),

            // Beside B for both, F and T are from and to the line's first point. Alone they could be false and true.
            "F" when hasBothWays => new(true, false),
            "T" when hasBothWays => new(false, true),
            "REVERSIBLE" or "ALTERNATING" => new(true, true),
            _ => throw new BadInputException(
                $"{layer.Name}, feature {number}: {UserText.Printable(names[RoadField.Oneway]!)} is "
                    + $"{UserText.Quote(text)}, which could mean several things. Write it as yes, -1 or no; or "
                    + $"add --map oneway=none to drive every road both ways."
            ),
        };
    }

    private string? Find(RoadField field)
    {
        if (settings.Attributes.TryGetValue(field, out var mapped))
        {
            return Array.Find(All, name => Header.Fold(name) == Header.Fold(mapped))
                ?? (
                    mapped == "none"
                        ? null
                        : throw new BadInputException(
                            $"{layer.Name} has no attribute {UserText.Quote(mapped)}. It has "
                                + $"{string.Join(", ", All.Take(60).Select(name => UserText.Quote(name)))}."
                        )
                );
        }

        return UsualNames[field]
            .Split(' ')
            .Select(usual =>
                Array.Find(All, name =>
                    Header.Fold(field == RoadField.Speed ? Units.Split(name).Name : name) == Header.Fold(usual)
                )
            )
            .FirstOrDefault(name => name is not null);
    }
}
