using System.Runtime.CompilerServices;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>A place is too far from any road.</summary>
internal sealed class OffNetworkException(string message) : BadInputException(message);

/// <summary>A place as a traveller gives it.</summary>
internal sealed record Location(GeoPoint Point)
{
    public const double MaxRadiusMetres = 10_000;

    /// <summary>The direction of travel, in degrees clockwise from north.</summary>
    public double? Heading { get; init; }

    /// <summary>How far a road's direction may be from the heading.</summary>
    public double HeadingRange { get; init; } = 60;

    /// <summary>How far from the point a road may be.</summary>
    public double RadiusMetres { get; init; } = MaxRadiusMetres;
}

/// <summary>Finds the points on the road that a location may mean. It is safe to share between threads.</summary>
/// <remarks>
/// A location has several candidates, each with a penalty that grows with how much further off it is than the nearest.
/// The search takes the pair of candidates whose route and penalties are cheapest together. The penalties are no part
/// of the time that is given.
/// </remarks>
internal sealed class Snapper
{
    private const int MaxCandidates = 8;
    private const double FirstRadiusMetres = 100;
    private const double AtNodeMetres = 0.2;

    // A receiver or a click is good to about this. A place far from any road says less about which road is meant, and
    // nor does one beside a divided road say which carriageway.
    private const double NoiseMetres = 10;
    private const double NoisePerMetre = 0.1;
    private const double CarriagewayNoise = 3;
    private const double SecondsAtNoise = 30;
    private const double MaxPenaltySeconds = 600;

    // No road is this slow, so an end never creeps along its own road to save time.
    private const double SecondsPerMetre = 1;
    private const double MainComponentMetres = 500;

    private static readonly ConditionalWeakTable<RoadNetwork, Lazy<Snapper>> Known = [];

    private readonly RoadNetwork network;
    private readonly LinkIndex index;
    private readonly bool[] leadsToMain;
    private readonly bool[] reachedFromMain;

    private Snapper(RoadNetwork network)
    {
        this.network = network;
        index = new LinkIndex(network);
        var graph = network.Roads.Graph;
        int[] main = StrongComponents.Of(graph) is [{ Length: > 1 } largest, ..] ? [largest[0]] : [];
        var search = new ShortestPaths(graph);
        var free = new double[graph.ArcCount];
        search.To(main, free);
        leadsToMain = [.. network.LinkIds.Select(link => search.IsSettled(network.Roads.VertexAfter(link)))];
        search.From(main, free);
        reachedFromMain = new bool[network.Links.Length];
        for (var arc = 0; arc < graph.ArcCount; arc++)
        {
            reachedFromMain[network.Roads.Links[arc].Index] |= search.IsSettled(graph.Tails[arc]);
        }
    }

    public static Snapper Of(RoadNetwork network) => Known.GetValue(network, key => new(() => new Snapper(key))).Value;

    public TripEnd Origin(Location location) => Snap(location, leadsToMain, isOrigin: true);

    public TripEnd Destination(Location location) => Snap(location, reachedFromMain, isOrigin: false);

    /// <summary>A place that is driven to and then left, and so is on the main component if it can be.</summary>
    public TripEnd Via(Location location)
    {
        var near = Snap(location, isOnMain: leadsToMain, isOrigin: false).Widened();
        var through = near
            .Candidates.Where(each => leadsToMain[each.Point.Link.Index] && reachedFromMain[each.Point.Link.Index])
            .ToList();
        return through is [] ? Destination(location) : TripEnd.Among(through);
    }

    /// <summary>
    /// The nearest point of each link that runs the right way, nearest first: at least so many, if there are.
    /// </summary>
    public List<LinkPoint> Nearest(Location location, int count)
    {
        for (var radius = FirstRadiusMetres; ; radius *= 4)
        {
            var near = Within(location, radius);
            if (near.Count >= count || (near.Count > 0 && radius >= location.RadiusMetres))
            {
                return near;
            }

            if (radius >= location.RadiusMetres)
            {
                var way = location.Heading is { } heading
                    ? FormattableString.Invariant($" with a heading near {heading}°")
                    : "";
                var reach = location.RadiusMetres >= 1000 ? location.RadiusMetres / 1000 : location.RadiusMetres;
                throw new OffNetworkException(
                    FormattableString.Invariant(
                        $"No road{way} is within {reach} {(location.RadiusMetres >= 1000 ? "km" : "m")} of longitude {location.Point.Longitude}, latitude {location.Point.Latitude}."
                    )
                );
            }
        }
    }

    private static Candidate Weigh(LinkPoint point, LinkPoint nearest, bool isOtherCarriageway)
    {
        var further = point.Metres - nearest.Metres;
        var noise = Math.Max(NoiseMetres * (isOtherCarriageway ? CarriagewayNoise : 1), NoisePerMetre * nearest.Metres);
        return new Candidate(point, (SecondsPerMetre * further) + (SecondsAtNoise * Math.Pow(further / noise, 2)));
    }

    private TripEnd Snap(Location location, bool[] isOnMain, bool isOrigin)
    {
        List<Candidate> Candidates(List<LinkPoint> points) =>
            Weigh(OnceEach(points, isOrigin, location.Heading is not null));

        var nearest = Nearest(location, 1)[0];
        var candidates = Candidates(
            Within(
                location,
                nearest.Metres + (CarriagewayNoise * 4 * NoiseMetres) + (4 * NoisePerMetre * nearest.Metres)
            )
        );
        if (candidates.Exists(each => isOnMain[each.Point.Link.Index]))
        {
            return TripEnd.Among(candidates);
        }

        var onMain = Candidates(
            Within(location, nearest.Metres + MainComponentMetres).FindAll(point => isOnMain[point.Link.Index])
        );
        return TripEnd.Among(candidates) with
        {
            OnMainComponent =
            [
                .. onMain.Select(each => each with { PenaltySeconds = each.PenaltySeconds + MaxPenaltySeconds }),
            ],
        };
    }

    // Near a junction one way can be had twice: by the link into it and a turn, or by starting on the link out of it. A
    // traveller who is short of the junction, or has a heading, must make the turn, which may be banned. One who stands
    // in it need not. It is the same at a destination, backwards.
    private List<LinkPoint> OnceEach(List<LinkPoint> points, bool isOrigin, bool hasHeading)
    {
        NodeId Ahead(LinkPoint point) => isOrigin ? network[point.Link].To : network[point.Link].From;
        NodeId Behind(LinkPoint point) => isOrigin ? network[point.Link].From : network[point.Link].To;
        double MetresFromBehind(LinkPoint point) =>
            (isOrigin ? point.Along : 1 - point.Along) * network[point.Link].LengthMetres;
        bool IsAtNodeAhead(LinkPoint point) =>
            network[point.Link].LengthMetres - MetresFromBehind(point) < AtNodeMetres;
        bool IsAtNodeBehind(LinkPoint point) => MetresFromBehind(point) < AtNodeMetres && !IsAtNodeAhead(point);

        var turnedAt = points
            .Where(point => hasHeading || !IsAtNodeAhead(point))
            .ToLookup(Ahead, point => point.Metres);
        var kept = points.FindAll(point =>
            !(
                IsAtNodeBehind(point)
                && turnedAt[Behind(point)].Any(metres => metres < point.Metres + (hasHeading ? AtNodeMetres : 0))
            )
        );
        var stoodIn = kept.Where(IsAtNodeBehind).Select(Behind).ToHashSet();
        return kept.FindAll(point => !(IsAtNodeAhead(point) && stoodIn.Contains(Ahead(point)))) is [_, ..] once
            ? once
            : points;
    }

    private List<Candidate> Weigh(List<LinkPoint> points) =>
        [
            .. points
                .Select(point => Weigh(point, points[0], IsOtherCarriageway(point, points[0])))
                .Where(candidate => candidate.PenaltySeconds <= MaxPenaltySeconds)
                .OrderBy(candidate => candidate.PenaltySeconds)
                .Take(MaxCandidates),
        ];

    private bool IsOtherCarriageway(LinkPoint point, LinkPoint nearest) =>
        Bearings.Between(point.Bearing, nearest.Bearing) > 135
        && network[point.Link].FacilityType == network[nearest.Link].FacilityType
        && IsOneWay(point.Link)
        && IsOneWay(nearest.Link);

    private bool IsOneWay(LinkId link) =>
        !network.Outgoing(network[link].To).ToArray().Any(next => network[next].To == network[link].From);

    private List<LinkPoint> Within(Location location, double metres) =>
        index
            .Near(location.Point, Math.Min(metres, location.RadiusMetres))
            .FindAll(point =>
                location.Heading is not { } heading || Bearings.Between(heading, point.Bearing) <= location.HeadingRange
            );
}
