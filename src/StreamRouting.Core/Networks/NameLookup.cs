using Fastenshtein;

namespace StreamRouting.Core.Networks;

/// <summary>Finds the node or link that a person means, or tells them the nearest names.</summary>
internal static class NameLookup
{
    private const int Suggestions = 3;

    /// <summary>The node with this id, or else the only one whose id or name matches in any case.</summary>
    public static NodeId NodeNamed(this RoadNetwork network, string text) =>
        network.FindNode(text)
        ?? new NodeId(Match("node", text, [.. network.Nodes.Select(node => (node.Id, node.Name))]));

    /// <summary>The link with this id, or else the only one whose id or name matches in any case.</summary>
    public static LinkId LinkNamed(this RoadNetwork network, string text) =>
        network.FindLink(text)
        ?? new LinkId(Match("link", text, [.. network.Links.Select(link => (link.Id, link.Name))]));

    private static int Match(string kind, string text, (string Id, string? Name)[] candidates)
    {
        var wanted = new Levenshtein(Fold(text[..Math.Min(text.Length, UserText.MaxIdLength + 1)]));
        var nearest = candidates
            .Index()
            .Select(each =>
                (each.Index, each.Item.Id, Distance: Math.Min(Distance(each.Item.Id), Distance(each.Item.Name)))
            )
            .OrderBy(each => each.Distance)
            .Take(Suggestions)
            .ToList();
        if (nearest.Count(each => each.Distance == 0) == 1)
        {
            return nearest[0].Index;
        }

        var names = string.Join(", ", nearest.Select(each => UserText.Quote(each.Id)));
        throw new BadInputException(
            nearest is [{ Distance: 0 }, ..]
                ? $"Several {kind}s are called {UserText.Quote(text)}, so give an id, such as {names}."
                : $"The network has no {kind} {UserText.Quote(text)}; the nearest names are {names}."
        );

        int Distance(string? name) => string.IsNullOrEmpty(name) ? int.MaxValue : wanted.DistanceFrom(Fold(name));
    }

    private static string Fold(string text) => text.Trim().ToUpperInvariant();
}
