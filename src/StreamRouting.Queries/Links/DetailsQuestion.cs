using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries.Links;

internal sealed record NamedPlace(string NodeId, string Name, double[]? Location)
{
    public static NamedPlace Of(RoadNetwork network, NodeId node) =>
        new(network[node].Id, network.NameOf(node), network[node].Position is { } at ? LineString.Of(at) : null);
}

/// <summary>A link as a person would name it, and as it is drawn.</summary>
/// <param name="LinkId">Its id.</param>
/// <param name="Road">Its road alone.</param>
/// <param name="Words">Its road, direction and place.</param>
/// <param name="From">Where it begins.</param>
/// <param name="To">Where it ends.</param>
/// <param name="Lanes">Where the network says.</param>
/// <param name="Geometry">Null where it has no place.</param>
internal sealed record LinkDetails(
    string LinkId,
    string Road,
    string Words,
    NamedPlace From,
    NamedPlace To,
    int? Lanes,
    LineString? Geometry
)
{
    public static LinkDetails Of(RoadNetwork network, LinkId link) =>
        new(
            network[link].Id,
            RoadWords.RoadOf(network[link]),
            network.DescribeRun([link]),
            NamedPlace.Of(network, network[link].From),
            NamedPlace.Of(network, network[link].To),
            network[link].Lanes,
            LineString.Along(network, [link])
        );
}

internal sealed record NetworkDetails(IReadOnlyList<LinkDetails> Links, IReadOnlyList<NamedPlace> Nodes);

/// <summary>Some links and nodes by their ids. An id that the network lacks is passed over.</summary>
internal sealed record DetailsQuestion : IQuestion<NetworkDetails>
{
    public const int MaxIds = 500;

    [Parameter("link")]
    public string[]? Links { get; init; }

    [Parameter("node")]
    public string[]? Nodes { get; init; }

    public Task<NetworkDetails> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var network = context.Network;
        var links = (Links ?? []).Select(network.FindLink).OfType<LinkId>();
        var nodes = (Nodes ?? []).Select(network.FindNode).OfType<NodeId>();
        return (Links?.Length ?? 0) + (Nodes?.Length ?? 0) > MaxIds
            ? throw new BadInputException($"Ask for at most {MaxIds} links and nodes.")
            : Task.FromResult(
                new NetworkDetails(
                    [.. links.Select(link => LinkDetails.Of(network, link))],
                    [.. nodes.Select(node => NamedPlace.Of(network, node))]
                )
            );
    }
}
