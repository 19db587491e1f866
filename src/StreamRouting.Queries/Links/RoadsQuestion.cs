using System.Runtime.CompilerServices;
using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries.Links;

/// <summary>A link, and its road, direction and place in words.</summary>
internal sealed record FoundRoad(string LinkId, string Words);

internal sealed record FoundRoads(IReadOnlyList<FoundRoad> Roads);

/// <summary>
/// The links that a text may mean, in any letter case: by id, or by the beginnings of the words of a road and of a
/// junction on it, as in <c>10 e 405</c>.
/// </summary>
internal sealed record RoadsQuestion : IQuestion<FoundRoads>
{
    private const int Count = 12;

    /// <summary>How many links are put in words for one search.</summary>
    private const int MaxDescribed = 1500;

    private static readonly ConditionalWeakTable<RoadNetwork, List<Road>> Known = [];

    public string? Q { get; init; }

    public Task<FoundRoads> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        if (Q?.Trim() is not { Length: > 0 and <= PlaceIndex.MaxQueryLength } text)
        {
            throw new BadInputException(
                $"Give the words to search for as q, in 1 to {PlaceIndex.MaxQueryLength} characters."
            );
        }

        var network = context.Network;
        var wanted = PlaceIndex.WordsOf(text);
        FoundRoad Found(LinkId link) => new(network[link].Id, network.DescribeRun([link]));

        // A number must be whole, since I-10 is not the beginning of I-105.
        int Matches(HashSet<string> words) =>
            wanted.Count(word =>
                words.Contains(word)
                || (!char.IsDigit(word[0]) && words.Any(known => known.StartsWith(word, StringComparison.Ordinal)))
            );
        var byId = network.LinkIds.Where(link => network[link].Id.Equals(text, StringComparison.OrdinalIgnoreCase));
        var byWords = Known
            .GetValue(network, RoadsOf)
            .Select(road => (road.Links, Matches: Matches(road.Words), road.Words.Count))
            .Where(road => road.Matches > 0)
            .OrderByDescending(road => road.Matches)
            .ThenBy(road => road.Count)
            .SelectMany(road => road.Links)
            .Take(MaxDescribed)
            .Select(Found)
            .Where(road => Matches(PlaceIndex.WordsOf(road.Words)) == wanted.Count)
            .DistinctBy(road => road.Words);
        return Task.FromResult(new FoundRoads([.. byId.Select(Found).Concat(byWords).Distinct().Take(Count)]));
    }

    private static List<Road> RoadsOf(RoadNetwork network) =>
        [
            .. network
                .LinkIds.GroupBy(link => network[link].Name ?? network[link].RouteNumber)
                .Where(road => road.Key is not null)
                .Select(road => new Road(PlaceIndex.WordsOf(road.Key!), [.. road])),
        ];

    private sealed record Road(HashSet<string> Words, LinkId[] Links);
}
