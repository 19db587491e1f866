using System.Runtime.CompilerServices;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>The links of an incident; or none, and why.</summary>
internal sealed record Placement(IReadOnlyList<LinkId> Links, string? WhyNone = null);

/// <summary>
/// Finds the links that a report means. A road's name counts for more than distance, so that works on a street do not
/// close the freeway beside it. It is safe to share between threads.
/// </summary>
internal sealed class IncidentPlacer
{
    public const int MaxPoints = 5000;

    /// <summary>How far off a freeway may be that the report names. Those drawn from stations are rough.</summary>
    private const double NamedFreewayMetres = 300;

    /// <summary>A line this close to a street is on it, whatever it calls the street.</summary>
    private const double OnTopMetres = 20;

    /// <summary>A road that is further off than the nearest by this much is another road.</summary>
    private const double BesideMetres = 25;

    private const double MaxAngle = 80;
    private const double FreewayKph = 90;

    private static readonly ConditionalWeakTable<RoadNetwork, IncidentPlacer> Known = [];

    private readonly Lock gate = new();
    private readonly RoadNetwork network;
    private readonly Dictionary<(string?, string?), List<RoadName>> names = [];

    private IncidentPlacer(RoadNetwork network) => this.network = network;

    private LineMatcher Lines => field ??= new LineMatcher(network);

    public static IncidentPlacer Of(RoadNetwork network) => Known.GetValue(network, key => new IncidentPlacer(key));

    public Placement Place(IncidentSite site)
    {
        List<RoadName> roads = [.. site.Roads.Select(road => new RoadName(road))];
        var bearing = site.Bearing ?? roads.Select(road => road.Bearing).FirstOrDefault(each => each is not null);
        var report = new Report(
            site with
            {
                Bearing = site.BothWays ? null : bearing,
                IsOnRamp = site.IsOnRamp || (roads.Count > 0 && roads.TrueForAll(road => road.IsRamp)),
            },
            roads
        );
        lock (gate)
        {
            return site.Postmiles is { } postmiles ? ByPostmiles(report, postmiles)
                : report.IsLine ? ByLine(report)
                : ByPoint(report);
        }
    }

    private static bool IsFreeway(Link link) =>
        link.IsFreeway() || (link.FacilityType is null && link.FreeSpeed.Kph >= FreewayKph);

    private static Placement None(string why) => new([], why);

    private Placement ByPostmiles(Report report, Postmiles wanted)
    {
        var road = UserText.Quote(string.Join(", ", report.Site.Roads));
        var posted = network
            .LinkIds.Where(link => network[link].Postmiles is not null && IsNamed(report, link))
            .ToList();
        if (posted.Count == 0)
        {
            return None(
                network.Links.Any(link => link.Postmiles is not null)
                    ? $"the network has no road {road} with postmiles"
                    : "the network's links have no from_postmile and to_postmile; give a point or a line"
            );
        }

        Postmiles PostmilesOf(LinkId link) => network[link].Postmiles!.Value;

        // Postmiles grow northwards and eastwards.
        var links = posted.FindAll(link =>
            PostmilesOf(link).Meets(wanted)
            && (
                report.Site.Bearing is not { } bearing
                || (
                    SignOf(link) is { } signed
                        ? Bearings.Between(signed, bearing) < 90
                        : PostmilesOf(link).Grows == Bearings.Between(bearing, 45) < 90
                )
            )
        );
        var least = posted.Min(link => PostmilesOf(link).Least);
        var most = posted.Max(link => PostmilesOf(link).Most);
        var range = FormattableString.Invariant($"{least:0.##} to {most:0.##}");
        return links.Count == 0 ? None($"{road} has no link there in that direction; its postmiles run from {range}")
            : report.Site is { Bearing: null, BothWays: false }
            && links.DistinctBy(link => PostmilesOf(link).Grows).Count() > 1
                ? None($"{road} runs both ways there; give a direction, or both")
            : new([.. links.OrderBy(link => PostmilesOf(link).From * (PostmilesOf(link).Grows ? 1 : -1))]);
    }

    private Placement ByPoint(Report report)
    {
        var site = report.Site;
        var near = Candidates(report, site.Points[0]);
        var facing = near.FindAll(point =>
            site.Bearing is not { } bearing
            || SignOf(point.Link) == bearing
            || Bearings.Between(point.Bearing, bearing) <= MaxAngle
        );
        if (facing is not [var first, ..])
        {
            return None(WhyNoRoad(report, near));
        }

        if (site.Bearing is not null)
        {
            return new([first.Link]);
        }

        var opposite = near.Where(point =>
                Bearings.Between(point.Bearing, first.Bearing) > 180 - MaxAngle && IsOneRoad(point.Link, first.Link)
            )
            .Select(point => point.Link)
            .Take(1)
            .ToList();
        return site.BothWays ? new([first.Link, .. opposite])
            : opposite.Count > 0 && !TwinsOf(first.Link).Any()
                ? None($"{UserText.Quote(RoadWords.RoadOf(network[first.Link]))} is divided there; give a direction")
            : new([first.Link, .. TwinsOf(first.Link)]);
    }

    private Placement ByLine(Report report)
    {
        var site = report.Site;
        List<LinkId> Along(IEnumerable<GeoPoint> line, double? signed) =>
            [
                .. Lines
                    .LinksAlong([.. line], signed, place => Candidates(report, place))
                    .Where(link => !IsAnotherRoad(report, link)),
            ];

        var links = Along(site.Points, site.Bearing);
        if (site.BothWays || (links.Count == 0 && site.DirectionIsUnknown))
        {
            links.AddRange(Along(site.Points.Reverse(), null));
        }
        else if (links.Count == 0 && site.Bearing is not null)
        {
            // Drawn backwards, on a stretch that runs across the direction on its signs.
            links.AddRange(Along(site.Points.Reverse(), null).Where(link => SignOf(link) == site.Bearing));
        }
        else if (site is { DirectionIsUnknown: true, Bearing: null })
        {
            links.AddRange([.. links.SelectMany(TwinsOf)]);
        }

        return links.Count > 0
            ? new([.. links.Distinct()])
            : None(WhyNoRoad(report, Candidates(report, site.Points[site.Points.Count / 2])));
    }

    /// <summary>The links near a place that the report could mean, nearest first.</summary>
    private List<LinkPoint> Candidates(Report report, GeoPoint place)
    {
        bool IsClose(LinkPoint point) => point.Metres <= LineMatcher.ToleranceMetres;
        var near = Lines.Index.Near(place, report.Roads.Count > 0 ? NamedFreewayMetres : LineMatcher.ToleranceMetres);
        var fitting = near.FindAll(point =>
            IsNamed(report, point.Link) && (IsClose(point) || IsFreeway(network[point.Link]))
        );
        if (fitting.Count == 0)
        {
            var possible = near.FindAll(point =>
                IsClose(point)
                && !IsAnotherRoad(report, point.Link)
                && (!IsCalledOtherwise(report, point.Link) || (report.IsLine && point.Metres <= OnTopMetres))
            );
            fitting = possible.FindAll(point =>
                point.Metres <= possible[0].Metres + BesideMetres || IsOneRoad(point.Link, possible[0].Link)
            );
        }

        return fitting.FindAll(point => !(Math.Abs(SignOf(point.Link) - report.Site.Bearing ?? 0) == 180));
    }

    private bool IsNamed(Report report, LinkId link) =>
        report.Site.IsOnRamp == network[link].IsRamp()
        && report.Roads.Exists(road => NamesOf(link).Exists(road.IsSameRoad));

    // A freeway has few names, and they are seldom those of a street.
    private bool IsAnotherRoad(Report report, LinkId link) =>
        IsFreeway(network[link])
        && !IsNamed(report, link)
        && (
            report.Site.IsOnRamp
            || (
                report.Roads.Count > 0
                && (network[link].IsFreeway() || NamesOf(link).Count > 0)
                && report.Roads.TrueForAll(road =>
                    road.IsStreet || (road.Number is not null && NamesOf(link).Exists(name => name.Number is not null))
                )
            )
        );

    private bool IsCalledOtherwise(Report report, LinkId link) =>
        report.Roads.Count > 0
        && !IsFreeway(network[link])
        && (network[link].IsRamp() ? !report.Site.IsOnRamp : NamesOf(link).Count > 0);

    private bool IsOneRoad(LinkId one, LinkId other) =>
        NamesOf(one).Count + NamesOf(other).Count == 0
            ? network[one].FacilityType == network[other].FacilityType
                && network[one].FreeSpeed == network[other].FreeSpeed
            : NamesOf(one).Exists(name => NamesOf(other).Exists(name.IsSameRoad));

    /// <summary>The other direction of an undivided road.</summary>
    private IEnumerable<LinkId> TwinsOf(LinkId link) =>
        network
            .Outgoing(network[link].To)
            .ToArray()
            .Where(other =>
                network[other].To == network[link].From && !network[link].IsFreeway() && IsOneRoad(link, other)
            );

    private double? SignOf(LinkId link) => NamesOf(link).Find(name => name.Bearing is not null)?.Bearing;

    private List<RoadName> NamesOf(LinkId link)
    {
        var key = (network[link].Name, network[link].RouteNumber);
        return names.TryGetValue(key, out var known) ? known : names[key] = RoadName.Of(network[link]);
    }

    private string WhyNoRoad(Report report, List<LinkPoint> candidates)
    {
        var points = report.Site.Points;
        var nearest = Lines.Index.Near(points[points.Count / 2], NamedFreewayMetres);
        string Words(LinkPoint point) => UserText.Quote(network.DescribeRun([point.Link]));
        return candidates is [var other, ..] ? $"no road there runs that way; the nearest is {Words(other)}"
            : nearest is [var first, ..]
                ? $"no road there fits; the nearest is {Words(first)}, {(int)first.Metres} m away"
            : $"no road of the network is within {NamedFreewayMetres} m; longitude comes before latitude";
    }

    private sealed record Report(IncidentSite Site, List<RoadName> Roads)
    {
        public bool IsLine { get; } = Site.Points.Metres() >= 1;
    }
}
