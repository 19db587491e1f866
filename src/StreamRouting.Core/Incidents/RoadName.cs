using System.Text.RegularExpressions;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Incidents;

/// <summary>
/// A road's name taken apart, so that <c>Interstate 10 East</c> is known for <c>I-10 E</c>, and <c>10th Street</c> and
/// <c>I-10 Frontage Road</c> are not.
/// </summary>
internal sealed partial class RoadName
{
    private static readonly HashSet<string> FreewayWords = SetOf(
        "FREEWAY FWY MOTORWAY INTERSTATE EXPRESSWAY EXPY TURNPIKE TOLLWAY THRUWAY BELTWAY AUTOBAHN AUTOROUTE AUTOSTRADA"
    );
    private static readonly HashSet<string> RouteWords = SetOf("STATE ROUTE RTE HIGHWAY HWY COUNTY LOOP ROAD THE");
    private static readonly HashSet<string> StreetWords = SetOf(
        "STREET ST AVENUE AVE AV BOULEVARD BLVD BD ROAD RD DRIVE DR LANE LN PLACE PL PARKWAY PKWY WAY"
    );
    private static readonly HashSet<string> BesideWords = SetOf("FRONTAGE SERVICE ACCESS FEEDER BUSINESS BUS");
    private static readonly HashSet<string> RampWords = SetOf("RAMP ONRAMP OFFRAMP EXIT ENTRANCE SLIP CONNECTOR");

    private readonly HashSet<string> words;
    private readonly string? prefix;
    private readonly bool saysFreeway;

    public RoadName(string text)
    {
        var all = Word().Matches(PlaceIndex.Folded(text)).Select(word => word.Value).ToList();

        // In "Avenue N" the letter is the name.
        if (
            all is [_, .., var last]
            && Compass.Bearing(last) is { } bearing
            && (last.EndsWith("BOUND", StringComparison.Ordinal) || last is [_, 'B'] || all.Exists(IsNumber))
        )
        {
            Bearing = bearing;
            all.RemoveAt(all.Count - 1);
        }

        IsRamp = all.Exists(RampWords.Contains);
        saysFreeway = all.Exists(FreewayWords.Contains) && !all.Exists(BesideWords.Contains);
        var at = all.FindIndex(IsNumber);
        var isRoute = !all.Exists(BesideWords.Contains) && all.Take(at).All(IntroducesNumber);
        if (at >= 0 && isRoute && (at > 0 || saysFreeway || all.Count == 1))
        {
            Number = all[at].TrimStart('0');
            prefix = all.ElementAtOrDefault(at - 1);
        }

        words = [.. all.Where(word => !StreetWords.Contains(word) && !FreewayWords.Contains(word))];
    }

    /// <summary>The number of a route, such as 10 for <c>I-10</c>.</summary>
    public string? Number { get; }

    /// <summary>The direction that the name gives, as in <c>I-10 E</c>.</summary>
    public double? Bearing { get; }

    public bool IsRamp { get; }

    /// <summary>Whether it is neither a numbered route nor called a freeway.</summary>
    public bool IsStreet => Number is null && !saysFreeway;

    /// <summary>The link's name and each of its route numbers.</summary>
    public static List<RoadName> Of(Link link) =>
        [
            .. (link.RouteNumber?.Split(';') ?? [])
                .Prepend(link.Name)
                .Where(name => !string.IsNullOrWhiteSpace(name))
                .Select(name => new RoadName(name!)),
        ];

    /// <summary>Whether the two name one road, whatever its direction.</summary>
    public bool IsSameRoad(RoadName other) =>
        Number is not null || other.Number is not null
            // Agencies write SR, CA or nothing for one route, but the A 7 is not the B 7.
            ? Number == other.Number && !(prefix is [var one] && other.prefix is [var another] && one != another)
            : saysFreeway == other.saysFreeway
                && words.Count > 0
                && words.Except(Sides(words)).ToHashSet().SetEquals(other.words.Except(Sides(other.words)));

    // "N Main St" is Main Street, but in "North Road" the direction is the name.
    private static IEnumerable<string> Sides(HashSet<string> words) =>
        words.Count > 1 ? words.Where(word => Compass.Bearing(word) is not null) : [];

    private static bool IsNumber(string word) => word.All(char.IsAsciiDigit);

    private static bool IntroducesNumber(string word) =>
        RouteWords.Contains(word) || FreewayWords.Contains(word) || (word.Length <= 3 && !StreetWords.Contains(word));

    private static HashSet<string> SetOf(string words) => [.. words.Split(' ')];

    [GeneratedRegex(@"[0-9]+(ST|ND|RD|TH)\b|[0-9]+|\p{L}+")]
    private static partial Regex Word();
}
