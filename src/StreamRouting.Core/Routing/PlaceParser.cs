using System.Globalization;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>
/// Finds the place that a user's words mean: a node by its id or name, or with <c>lon,lat</c> a point on the road.
/// </summary>
internal static class PlaceParser
{
    /// <param name="network">The roads.</param>
    /// <param name="text">The place.</param>
    /// <param name="heading">For a point, the direction of travel in degrees clockwise from north.</param>
    /// <param name="fromLink">For a node, the link by which it is reached.</param>
    public static TripEnd OriginAt(
        this RoadNetwork network,
        string text,
        double? heading = null,
        string? fromLink = null
    ) =>
        network.LocationOf(text, heading) switch
        {
            null => TripEnd.At(network.NodeCalled(text), fromLink is null ? null : network.LinkNamed(fromLink)),
            var location when fromLink is null => Snapper.Of(network).Origin(location),
            var location => Approaching(network, location, network.LinkNamed(fromLink)),
        };

    public static TripEnd DestinationAt(this RoadNetwork network, string text, double? heading = null) =>
        network.LocationOf(text, heading) is { } location
            ? Snapper.Of(network).Destination(location)
            : TripEnd.At(network.NodeCalled(text));

    private static GeoPoint? PointOf(string text) =>
        text.Split(',') is [var x, var y]
        && double.TryParse(x, CultureInfo.InvariantCulture, out var longitude)
        && double.TryParse(y, CultureInfo.InvariantCulture, out var latitude)
            ? new GeoPoint(longitude, latitude) is { IsOnEarth: true } point
                ? point
                : throw new BadInputException(
                    $"{UserText.Quote(text)} is not on Earth; coordinates are longitude, then latitude."
                )
            : null;

    /// <summary>
    /// The node that stands for an end in an answer: its own, or the nearer end of the likeliest link.
    /// </summary>
    public static NodeId NodeOf(this RoadNetwork network, TripEnd end) =>
        end.Approach?.Node
        ?? (
            end.Candidates[0].Point is var point && point.Along < 0.5
                ? network[point.Link].From
                : network[point.Link].To
        );

    // Words are acted on only if they are all in one place's name, and fit no other as well. A slip gets suggestions.
    private static NodeId NodeCalled(this RoadNetwork network, string text)
    {
        try
        {
            return network.NodeNamed(text);
        }
        catch (BadInputException)
            when (text.Length <= PlaceIndex.MaxQueryLength && PlaceIndex.Of(network).Search(text).Any())
        {
            var matches = PlaceIndex.Of(network).Search(text).Take(3).ToList();
            return
                matches is [{ IsExact: true, Place.IsRoad: false } best, .. var others]
                && !others.Exists(other => other.Cost == best.Cost && other.Place.Node != best.Place.Node)
                ? best.Place.Node
                : throw new BadInputException(
                    $"The network has no node {UserText.Quote(text)}; the nearest names are "
                        + $"{string.Join(", ", matches.Select(match => $"{UserText.Quote(network[match.Place.Node].Id)} ({UserText.Printable(match.Place.Name)})"))}."
                );
        }
    }

    /// <summary>The point that the words give; null where they name a node.</summary>
    public static Location? LocationOf(this RoadNetwork network, string text, double? heading)
    {
        var point = network.FindNode(text) is null ? PointOf(text) : null;
        return heading switch
        {
            < 0 or > 360 or double.NaN => throw new BadInputException(
                $"A heading must be from 0 to 360 degrees, not {heading}."
            ),
            not null when point is null => throw new BadInputException(
                "A heading goes with a place given as lon,lat. At a node, give the link that leads to it."
            ),
            _ => point is { } known ? new Location(known) { Heading = heading } : null,
        };
    }

    // The link says which road the point is on. A point beyond its end means the node there.
    private static TripEnd Approaching(RoadNetwork network, Location location, LinkId link) =>
        new LinkIndex([network.ShapeOf(link)]).Near(location.Point, Location.MaxRadiusMetres) is [var nearest, ..]
            ? TripEnd.On(nearest with { Link = link })
            : throw new OffNetworkException($"The link {UserText.Quote(network[link].Id)} is not near the origin.");
}
