using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>Turns freeways and their interchanges into nodes, links and banned turns.</summary>
internal sealed class FreewayBuilder(NetworkBuilder network)
{
    /// <summary>How far a freeway that meets nothing runs on beyond its last station.</summary>
    private const double StubMetres = 400;

    private readonly HashSet<string> nodeIds = [];
    private readonly HashSet<string> linkIds = [];
    private readonly Dictionary<LinkId, string> routes = [];

    public NetworkBuilder Network => network;

    public void Add(List<Freeway> freeways, List<Interchange> interchanges)
    {
        var nodes = interchanges.ConvertAll(interchange => AddNode(interchange, freeways));
        foreach (var freeway in freeways)
        {
            var cuts = interchanges
                .Zip(nodes)
                .Where(each => each.First.Freeways.Contains(freeway))
                .Select(each => new Cut(freeway.NearestExtended(each.First.Place).Metres, each.Second));
            AddFreeway(freeway, [.. cuts]);
        }
    }

    /// <summary>
    /// Bans turning back where there is a way on, and turning between routes that a correction separates.
    /// </summary>
    public void BanTurns(IReadOnlyList<Correction> corrections)
    {
        foreach (var turns in network.TurnsAt(_ => true).GroupBy(turn => turn.From))
        {
            var entry = network[turns.Key];
            bool IsSeparated(Turn turn) =>
                corrections.Any(each =>
                    each.Action == RoadAction.Separate
                    && each.IsAbout(routes[turn.From], routes[turn.To], PlaceOf(entry.To))
                );
            var banned = turns.Where(turn => entry.IsOppositeOf(network[turn.To]) || IsSeparated(turn)).ToList();
            network.BannedTurns.UnionWith(banned.Count < turns.Count() ? banned : banned.Where(IsSeparated));
        }
    }

    public GeoPoint PlaceOf(NodeId node) => network.Nodes[node.Index].Position!.Value;

    public NodeId AddNode(string id, string? title, GeoPoint place) =>
        network.Add(
            new Node(
                Unique(id, nodeIds),
                title,
                new GeoPoint(Math.Round(place.Longitude, 6), Math.Round(place.Latitude, 6))
            )
        );

    public LinkId AddLink(string route, Link link)
    {
        var added = network.Add(link with { Id = Unique(link.Id, linkIds), RouteNumber = RouteSigns.Of(route) });
        routes[added] = route;
        return added;
    }

    private static string Unique(string id, HashSet<string> taken) =>
        Enumerable.Range(1, int.MaxValue - 1).Select(count => count == 1 ? id : $"{id}-{count}").First(taken.Add);

    private NodeId AddNode(Interchange interchange, List<Freeway> all)
    {
        var numbers = all.Where(interchange.Freeways.Contains).Select(freeway => freeway.Name).Distinct().ToList();
        var title = $"{RouteSigns.Of(numbers[0])} at {string.Join(" and ", numbers.Skip(1).Select(RouteSigns.Of))}";
        return AddNode(string.Join('x', numbers), title, interchange.Place);
    }

    private void AddFreeway(Freeway freeway, List<Cut> cuts)
    {
        var stations = freeway.Locate();
        (bool, string)[] ends = freeway.RunsNorth
            ? [(false, "south"), (true, "north")]
            : [(false, "west"), (true, "east")];
        foreach (var (atEnd, side) in ends)
        {
            var end = (atEnd ? freeway.Line[^1] : freeway.Line[0]).Metres;
            if (
                (atEnd && cuts.Count < 2)
                || !cuts.Exists(cut => Math.Abs(cut.Metres - end) < Carriageway.ShortestLinkMetres)
            )
            {
                var beyond = atEnd
                    ? Math.Max(end, stations.LastOrDefault()?.Metres ?? end) + StubMetres
                    : Math.Min(end, stations.FirstOrDefault()?.Metres ?? end) - StubMetres;
                cuts.Add(
                    new Cut(
                        beyond,
                        AddNode(
                            $"{freeway.Name}-{side}",
                            $"{RouteSigns.Of(freeway.Name)} {side} end",
                            freeway.At(beyond)
                        )
                    )
                );
            }
        }

        new Carriageway(this, freeway, forward: true).Add(cuts, stations);
        new Carriageway(this, freeway, forward: false).Add(cuts, stations);
    }
}
