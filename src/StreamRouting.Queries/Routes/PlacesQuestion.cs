using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries.Routes;

/// <summary>A place that fits a search.</summary>
/// <param name="Name">As people say it.</param>
/// <param name="Kind"><c>road</c>, or <c>node</c> for a junction or a named place.</param>
/// <param name="NodeId">For a road, a node near its middle.</param>
/// <param name="Location">Longitude and latitude, where known.</param>
internal sealed record FoundPlace(string Name, string Kind, string NodeId, double[]? Location);

internal sealed record FoundPlaces(IReadOnlyList<FoundPlace> Places);

/// <summary>The roads, junctions and named places that some words may mean, best first.</summary>
internal sealed record PlacesQuestion : IQuestion<FoundPlaces>
{
    public const int MaxCount = 100;

    /// <summary>The words.</summary>
    public string? Q { get; init; }

    /// <summary>The most to list; 10 by default.</summary>
    public int? Count { get; init; }

    public Task<FoundPlaces> AnswerAsync(QueryContext context, CancellationToken cancellation) =>
        Task.FromResult(AnswerOn(context.Network));

    public FoundPlaces AnswerOn(RoadNetwork network)
    {
        if (Q is null || Count is < 1 or > MaxCount)
        {
            throw new BadInputException($"Give the words to search for as q, and a count from 1 to {MaxCount}.");
        }

        var found =
            from match in PlaceIndex.Of(network).Search(Q).Take(Count ?? 10)
            let node = network[match.Place.Node]
            select new FoundPlace(
                match.Place.Name,
                match.Place.IsRoad ? "road" : "node",
                node.Id,
                node.Position is { } at ? LineString.Of(at) : null
            );
        return new FoundPlaces([.. found]);
    }
}
