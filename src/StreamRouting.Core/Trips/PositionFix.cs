using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Trips;

/// <summary>Where a traveller says that they are.</summary>
/// <param name="Origin">The node, or the points on the road that it may mean.</param>
/// <param name="Location">The point as given; null at a node.</param>
/// <param name="AccuracyMetres">How far out the receiver thinks that it may be.</param>
internal sealed record PositionFix(TripEnd Origin, Location? Location = null, double AccuracyMetres = 0)
{
    // A receiver that stands still gives any heading. One that fits only a road this much further off is not believed.
    private const double HeadingDoubtMetres = 50;

    /// <exception cref="OffNetworkException">No road is near.</exception>
    public static PositionFix At(RoadNetwork network, Location location, double accuracyMetres = 0)
    {
        var snapper = Snapper.Of(network);
        if (location.Heading is not null)
        {
            var anyWay = location with { Heading = null };
            var near = snapper.Nearest(anyWay, 1);
            var isBelieved = near.Exists(point =>
                point.Metres <= near[0].Metres + HeadingDoubtMetres
                && Bearings.Between(point.Bearing, location.Heading.Value) <= location.HeadingRange
            );
            location = isBelieved ? location : anyWay;
        }

        return new PositionFix(snapper.Origin(location), location, accuracyMetres);
    }

    /// <summary>The origin, kept to the roads that run the way in which the traveller has moved since a fix.</summary>
    public TripEnd OriginAfter(PositionFix before)
    {
        if (
            Location is not { Heading: null, Point: var here }
            || before.Location?.Point is not { } there
            || there.MetresTo(here) <= RouteTracker.ToleranceOf(this)
        )
        {
            return Origin;
        }

        var course = there.BearingTo(here);
        var onward = Origin.Candidates.RemoveAll(each => Bearings.Between(each.Point.Bearing, course) > 100);
        return onward.IsEmpty ? Origin : TripEnd.Among(onward) with { OnMainComponent = Origin.OnMainComponent };
    }
}
