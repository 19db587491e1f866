using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Fastenshtein;

namespace StreamRouting.Core.Networks;

/// <summary>Something that a traveller can name: a named node, a junction of named roads, or a road.</summary>
/// <param name="Name">As it is shown.</param>
/// <param name="Node">For a road, one near its middle.</param>
/// <param name="IsRoad">False for a place at a node.</param>
internal sealed record Place(string Name, NodeId Node, bool IsRoad);

/// <summary>A place that fits a search.</summary>
/// <param name="Place">The place.</param>
/// <param name="IsExact">Whether every word searched for is in its name as it stands.</param>
/// <param name="Cost">Less is better.</param>
internal sealed record PlaceMatch(Place Place, bool IsExact, double Cost);

/// <summary>
/// Finds places by the words of their names, whatever their order, case or abbreviation, and with a letter or two
/// wrong. It is safe to share between threads.
/// </summary>
internal sealed partial class PlaceIndex
{
    public const int MaxQueryLength = 200;

    private const double OneJunctionMetres = 1500;
    private const double PrefixCost = 0.5;
    private const double TypoCost = 1;
    private const double SpareWordCost = 0.1;

    private static readonly ConditionalWeakTable<RoadNetwork, Lazy<PlaceIndex>> Known = [];

    // A route is known by its number, however it is introduced.
    private static readonly HashSet<string> Fillers =
    [
        "AT",
        "AND",
        "X",
        "THE",
        "I",
        "US",
        "SR",
        "CA",
        "INTERSTATE",
        "ROUTE",
        "HWY",
        "HIGHWAY",
        "FWY",
        "FREEWAY",
    ];

    private static readonly Dictionary<string, string> Abbreviations = new()
    {
        ["STREET"] = "ST",
        ["SAINT"] = "ST",
        ["AVENUE"] = "AVE",
        ["AV"] = "AVE",
        ["BOULEVARD"] = "BLVD",
        ["BD"] = "BLVD",
        ["ROAD"] = "RD",
        ["DRIVE"] = "DR",
        ["LANE"] = "LN",
        ["PLACE"] = "PL",
        ["PARKWAY"] = "PKWY",
        ["NORTH"] = "N",
        ["SOUTH"] = "S",
        ["EAST"] = "E",
        ["WEST"] = "W",
        ["NB"] = "N",
        ["SB"] = "S",
        ["EB"] = "E",
        ["WB"] = "W",
    };

    private readonly List<Place> places = [];
    private readonly List<int> wordCounts = [];
    private readonly Dictionary<string, List<int>> placesByWord = [];

    private PlaceIndex(RoadNetwork network)
    {
        var junctions = new Dictionary<string, List<GeoPoint>>();
        foreach (var node in network.NodeIds)
        {
            var links = network
                .Incoming(node)
                .ToArray()
                .Concat(network.Outgoing(node).ToArray())
                .Select(link => network[link])
                .ToList();
            var roads = links.Select(RoadOf).OfType<string>().Distinct().Order(StringComparer.Ordinal).ToList();
            var junction = roads.Count > 1 ? string.Join(" at ", roads) : null;
            var numbers = string.Join(' ', links.Select(link => link.RouteNumber));

            // A name that only lists the roads is better put as people say it. Carriageways cross at several nodes, and
            // one will do.
            var own =
                network[node].Name is { Length: > 0 } name && !WordsOf(name).IsSubsetOf(WordsOf(junction ?? ""))
                    ? name
                    : null;
            if (own is not null)
            {
                Add(new Place(own, node, IsRoad: false), own);
            }

            if (junction is not null && IsAnother(junction, network[node].Position.GetValueOrDefault()))
            {
                Add(new Place(junction, node, IsRoad: false), $"{junction} {numbers}");
            }
        }

        bool IsAnother(string name, GeoPoint place)
        {
            junctions.TryAdd(name, []);
            var isAnother = junctions[name].TrueForAll(known => known.MetresTo(place) > OneJunctionMetres);
            junctions[name].AddRange(isAnother ? [place] : []);
            return isAnother;
        }

        foreach (var road in network.Links.Where(link => RoadOf(link) is not null).GroupBy(link => RoadOf(link)!))
        {
            var middle = road.ElementAt(road.Count() / 2);
            Add(new Place(road.Key, middle.From, IsRoad: true), $"{road.Key} {middle.RouteNumber}");
        }
    }

    public static PlaceIndex Of(RoadNetwork network) =>
        Known.GetValue(network, key => new(() => new PlaceIndex(key))).Value;

    /// <summary>The places that have every word of the text, best first.</summary>
    public IEnumerable<PlaceMatch> Search(string text)
    {
        var words = WordsOf(
            text.Length <= MaxQueryLength
                ? text
                : throw new BadInputException($"A place's name can have at most {MaxQueryLength} characters.")
        );
        Dictionary<int, double>? costs = null;
        foreach (var word in words)
        {
            var withWord = PlacesWith(word);
            costs = costs
                ?.Where(each => withWord.ContainsKey(each.Key))
                .ToDictionary(each => each.Key, each => each.Value + withWord[each.Key])
                ?? withWord;
        }

        return (costs ?? [])
            .Select(each => new PlaceMatch(
                places[each.Key],
                each.Value == 0,
                each.Value + (SpareWordCost * Math.Abs(wordCounts[each.Key] - words.Count))
            ))
            .OrderBy(match => match.Cost)
            .ThenBy(match => match.Place.Name, StringComparer.Ordinal);
    }

    // Both directions are one road.
    private static string? RoadOf(Link link) =>
        (link.Name ?? link.RouteNumber) switch
        {
            null or "" => null,
            [.. var road, ' ', 'N' or 'S' or 'E' or 'W'] when char.IsAsciiDigit(road.LastOrDefault()) => road,
            var name => name,
        };

    /// <summary>In capitals, and without accents.</summary>
    public static string Folded(string text)
    {
        const string Accented = "ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ";
        const string Plain = "AAAAAACEEEEIIIINOOOOOOUUUUY";
        return string.Concat(
            text.ToUpperInvariant().Select(letter => Accented.IndexOf(letter) is >= 0 and var at ? Plain[at] : letter)
        );
    }

    /// <summary>The words by which a name is found, each in one spelling.</summary>
    public static HashSet<string> WordsOf(string text)
    {
        return
        [
            .. Word()
                .Matches(Folded(text))
                .Select(word => Abbreviations.GetValueOrDefault(word.Value, word.Value))
                .Where(word => !Fillers.Contains(word)),
        ];
    }

    [GeneratedRegex(@"\d+|[\p{L}\p{M}]+")]
    private static partial Regex Word();

    private void Add(Place place, string text)
    {
        foreach (var word in WordsOf(text))
        {
            placesByWord.TryAdd(word, []);
            placesByWord[word].Add(places.Count);
        }

        places.Add(place);
        wordCounts.Add(WordsOf(place.Name).Count);
    }

    // A number must be right, since I-10 is not I-110 mistyped.
    private Dictionary<int, double> PlacesWith(string word)
    {
        var typos =
            char.IsDigit(word[0]) || word.Length < 4 ? 0
            : word.Length < 8 ? 1
            : 2;
        var wanted = new Levenshtein(word);
        var found = new Dictionary<int, double>();
        foreach (var (known, having) in placesByWord)
        {
            var cost =
                known == word ? 0
                : !char.IsDigit(word[0]) && known.StartsWith(word, StringComparison.Ordinal) ? PrefixCost
                : typos > 0
                && Math.Abs(known.Length - word.Length) <= typos
                && wanted.DistanceFrom(known) is var wrong
                && wrong <= typos
                    ? wrong * TypoCost
                : double.PositiveInfinity;
            foreach (var place in double.IsFinite(cost) ? having : [])
            {
                found[place] = Math.Min(cost, found.GetValueOrDefault(place, cost));
            }
        }

        return found;
    }
}
