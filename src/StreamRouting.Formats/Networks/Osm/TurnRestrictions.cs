using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>
/// Turns OpenStreetMap's restrictions into banned turns. One that runs via a way forbids a longer sequence, so drivers
/// who come from its first link get a copy of the links in the middle, and it is the copy's last turn that is banned.
/// </summary>
internal sealed class TurnRestrictions(
    NetworkBuilder network,
    ILookup<long, LinkId> linksOfWay,
    CarRules carRules,
    Tally tally
)
{
    private const int MaxViaLinks = 30;

    private readonly Dictionary<NodeId, List<LinkId>> exits = ByNode(network, link => link.From);
    private readonly Dictionary<NodeId, List<LinkId>> entries = ByNode(network, link => link.To);
    private readonly Dictionary<LinkId, LinkId> originals = [];
    private readonly HashSet<Turn> ownTurns = [];

    /// <summary>Gives how many could be applied.</summary>
    public int Apply(IEnumerable<OsmRelation> relations)
    {
        var rules = new List<Rule>();
        foreach (var relation in relations)
        {
            if (carRules.Restriction(relation) is not { } kind)
            {
                continue;
            }

            if (Paths(relation, kind) is { Count: > 0 } paths)
            {
                rules.Add(new Rule(kind, paths));
            }
            else
            {
                tally.Add(relation, "left out: on roads that cars cannot use that way, or that do not meet");
            }
        }

        // Plain turns come first, so that copies inherit them.
        foreach (var (kind, paths) in rules.OrderBy(rule => rule.Paths.Max(path => path.Count)))
        {
            foreach (var path in paths)
            {
                var allowedEnds = kind.StartsWith("only", StringComparison.Ordinal)
                    ? paths.Select(each => each[^1]).ToList()
                    : null;
                foreach (var first in entries[network[path[0]].To].Where(link => Original(link) == path[0]).ToList())
                {
                    Restrict(first, path, allowedEnds);
                }
            }
        }

        return rules.Count;
    }

    private static Dictionary<NodeId, List<LinkId>> ByNode(NetworkBuilder network, Func<Link, NodeId> end) =>
        network
            .Links.Index()
            .GroupBy(link => end(link.Item), link => new LinkId(link.Index))
            .ToDictionary(node => node.Key, node => node.ToList());

    private LinkId Original(LinkId link) => originals.GetValueOrDefault(link, link);

    private List<LinkId> After(LinkId link) => exits.GetValueOrDefault(network[link].To) ?? [];

    private List<LinkId> OpenAfter(LinkId link) =>
        After(link).FindAll(exit => !network.BannedTurns.Contains(new(link, exit)));

    /// <summary>Each sequence of links that a relation describes.</summary>
    private List<List<LinkId>> Paths(OsmRelation relation, string kind)
    {
        List<LinkId> Links(string role) =>
            [
                .. relation
                    .Members.Where(member => member.IsWay && member.Role == role)
                    .SelectMany(member => linksOfWay[member.Id]),
            ];
        var starts = Links("from");
        var middle = Links("via");
        var ends = Links("to");
        var viaNodes = relation
            .Members.Where(member => member is { IsWay: false, Role: "via" })
            .Select(member => member.Id)
            .ToList();
        if (viaNodes.Count == 0)
        {
            return [.. starts.Select(start => Through(start, middle, ends)).OfType<List<LinkId>>()];
        }

        // From a way on to itself, only the kind says whether straight on or turning back is meant.
        var isUTurn = kind.EndsWith("u_turn", StringComparison.Ordinal);
        return
        [
            .. from start in starts
            where network[start].OsmNodes[^1] == viaNodes[0]
            from end in After(start).Intersect(ends)
            where !starts.Contains(end) || isUTurn == (network[end].To == network[start].From)
            select new List<LinkId> { start, end },
        ];
    }

    private List<LinkId>? Through(LinkId start, List<LinkId> middle, List<LinkId> ends)
    {
        List<LinkId> path = [start];
        while (
            path.Count <= MaxViaLinks
            && After(path[^1]).Intersect(middle).Where(next => network[next].To != network[path[^1]].From).ToList()
                is [var via, ..]
        )
        {
            path.Add(via);
            if (After(via).Intersect(ends).ToList() is [var end, ..])
            {
                return [.. path, end];
            }
        }

        return null;
    }

    private void Restrict(LinkId at, List<LinkId> path, List<LinkId>? allowedEnds)
    {
        foreach (var via in path[1..^1])
        {
            if (allowedEnds is not null)
            {
                Ban(at, exit => exit != via);
            }

            if (OwnCopy(at, via) is not { } copy)
            {
                return;
            }

            at = copy;
        }

        Ban(at, exit => allowedEnds is null ? exit == path[^1] : !allowedEnds.Contains(exit));
    }

    private void Ban(LinkId from, Func<LinkId, bool> banned) =>
        network.BannedTurns.UnionWith(
            After(from).Where(exit => banned(Original(exit))).Select(exit => new Turn(from, exit))
        );

    /// <summary>A copy of a link that can be entered only from this one. Null if that turn is banned anyway.</summary>
    private LinkId? OwnCopy(LinkId from, LinkId via)
    {
        if (OpenAfter(from).FindAll(exit => Original(exit) == via) is not [var taken, ..])
        {
            return null;
        }

        if (ownTurns.Contains(new Turn(from, taken)))
        {
            return taken;
        }

        var copy = network.Add(network[taken] with { Id = $"{network[via].Id}-c{originals.Count + 1}" });
        originals[copy] = via;
        ownTurns.Add(new Turn(from, copy));
        network.BannedTurns.UnionWith([
            new Turn(from, taken),
            .. entries[network[via].From].Where(entry => entry != from).Select(entry => new Turn(entry, copy)),
            .. After(taken).Except(OpenAfter(taken)).Select(exit => new Turn(copy, exit)),
        ]);
        exits[network[via].From].Add(copy);
        entries[network[via].To].Add(copy);
        return copy;
    }

    private sealed record Rule(string Kind, List<List<LinkId>> Paths);
}
