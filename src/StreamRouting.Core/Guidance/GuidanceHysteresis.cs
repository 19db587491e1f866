using StreamRouting.Core.Flows;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// The published advice for one profile and destination. It keeps that advice calm, and free of loops.
/// </summary>
internal sealed class GuidanceHysteresis(
    Profile profile,
    NodeId destination,
    Approach[] points,
    int[] standIns,
    PlanningOptions options
)
{
    private const int NoStandIn = -1;

    // More than a signal and a turn across the traffic, and less than any U-turn.
    private const double StandInSeconds = 20;

    private const double RepublishedShare = 0.03;

    private readonly Advice?[] published = new Advice?[points.Length];
    private readonly Splitter splitter = new(profile, points, options);

    /// <summary>
    /// For each approach with no banned turn, the earlier point of its node. A subscriber falls back on that point's
    /// advice, so the approach needs none of its own until the two differ.
    /// </summary>
    public static int[] StandInsOf(RoadNetwork network, Approach[] points)
    {
        var ofNodes = points
            .Index()
            .Where(point => point.Item.From is null)
            .ToDictionary(point => point.Item.Node, point => point.Index);
        var restricted = network.BannedTurns.Select(turn => turn.From).ToHashSet();
        return Array.ConvertAll(points, point =>
            point.From is { } link && !restricted.Contains(link) && !network[point.Node].IsZone
                ? ofNodes[point.Node]
                : NoStandIn
        );
    }

    /// <summary>Looks at every decision point again, and gives what must be published.</summary>
    public List<Advice> Review(RoadTimes roads, PolicyWalker walker, double clock, LinkFlows flows)
    {
        var round = new Round(roads, walker, clock, new Advice?[points.Length]);
        for (var point = 0; point < points.Length; point++)
        {
            round.Advice[point] = points[point].Node == destination ? null : Choose(round, point);
        }

        var pointAt = PointsByVertex(roads.Junctions);
        BreakLoops(round, pointAt);
        if (options.SplitMargin > 0)
        {
            splitter.Review(round.Advice, StandingAt, walker, flows, link =>
                PointAfter(roads.Junctions, link, pointAt)
            );
        }

        var news = new List<Advice>();
        for (var point = 0; point < points.Length; point++)
        {
            var advice =
                profile.ListsChoices && round.Advice[point] is { NextLink: not null } plain
                    ? plain with
                    {
                        Choices = walker.Choices(points[point], clock),
                    }
                    : round.Advice[point];
            if (advice is not null && !HasStandIn(point, advice) && HasChanged(published[point], advice))
            {
                news.Add(published[point] = advice);
            }
        }

        return news;
    }

    // A near tie would flip the advice at every update, so a rival must win by a margin. Both costs come from one
    // forecast.
    private Advice Choose(Round round, int point)
    {
        var best = Best(round, point);
        if (best.Estimate is not { } rival || published[point]?.NextLink is not { } link || link == best.NextLink)
        {
            return best;
        }

        var margin = Math.Max(options.SwitchMargin.TotalSeconds, options.SwitchShare * rival.MeanSeconds);
        return
            margin > 0
            && Via(round, point, link) is { Estimate: { } estimate } held
            && profile.CostOf(estimate) + held.Surcharge - profile.CostOf(rival) - best.Surcharge < margin
            ? held
            : best;
    }

    private LinkId? StandingAt(int point) =>
        (published[point] ?? (standIns[point] == NoStandIn ? null : published[standIns[point]]))?.NextLink;

    private Advice Best(Round round, int point) => Found(round, point, round.Walker.Walk(points[point], round.Clock));

    private Advice Via(Round round, int point, LinkId link) =>
        Found(round, point, round.Walker.WalkVia(points[point], link, round.Clock));

    private Advice Found(Round round, int point, bool found) =>
        new(
            new AdviceKey(profile.Name, destination, points[point].Node, points[point].From),
            found ? round.Walker.Links[0] : null,
            found ? TravelTimeEstimate.Of(round.Walker.Tally, round.Roads.Forecast.Calibration) : null
        )
        {
            Surcharge = found ? round.Walker.Surcharge : 0,
        };

    private int[] PointsByVertex(JunctionGraph junctions)
    {
        var pointAt = new int[junctions.Graph.VertexCount];
        Array.Fill(pointAt, -1);
        for (var point = 0; point < points.Length; point++)
        {
            if (junctions.VertexOf(points[point]) is not JunctionGraph.NoVertex and var vertex)
            {
                pointAt[vertex] = point;
            }
        }

        return pointAt;
    }

    // Each sign is right for a driver who is there now, but held links and changing times can still make a ring of
    // them. The signs along one driver's route, which has no loop, are then all turned to follow it.
    private void BreakLoops(Round round, int[] pointAt)
    {
        var junctions = round.Roads.Junctions;

        // The point from which each was first reached, counting from 1.
        var reachedFrom = new int[points.Length];
        for (var start = 0; start < points.Length; start++)
        {
            var point = start;
            while (point >= 0 && reachedFrom[point] == 0)
            {
                reachedFrom[point] = start + 1;
                point = round.Advice[point]?.NextLink is { } link ? PointAfter(junctions, link, pointAt) : -1;
            }

            if (point >= 0 && reachedFrom[point] == start + 1)
            {
                Align(round, point, pointAt);
            }
        }
    }

    private void Align(Round round, int point, int[] pointAt)
    {
        round.Advice[point] = Best(round, point);
        var route = round.Walker.Links.ToArray();
        var junctions = round.Roads.Junctions;
        for (var at = 1; at < route.Length; at++)
        {
            var vertex = junctions.VertexOf(new Approach(junctions.Network[route[at]].From, route[at - 1]));
            var next = vertex == JunctionGraph.NoVertex ? -1 : pointAt[vertex];
            if (
                next >= 0
                && round.Advice[next]?.NextLink != route[at]
                && round.Walker.WalkAlong(route[at - 1], route.AsSpan(at), round.Clock)
            )
            {
                round.Advice[next] = Found(round, next, found: true);
            }
        }
    }

    /// <summary>The decision point that a link leads to without any other choice on the way, or -1.</summary>
    private int PointAfter(JunctionGraph junctions, LinkId link, int[] pointAt)
    {
        var network = junctions.Network;
        for (var hops = 0; hops < network.Links.Length && network[link].To is var node && node != destination; hops++)
        {
            var vertex = junctions.VertexOf(new Approach(node, link));
            if (vertex != JunctionGraph.NoVertex && pointAt[vertex] >= 0)
            {
                return pointAt[vertex];
            }

            if (network.Outgoing(node) is not [var only])
            {
                break;
            }

            link = only;
        }

        return -1;
    }

    private bool HasStandIn(int point, Advice advice) =>
        published[point] is null
        && standIns[point] != NoStandIn
        && !profile.ListsChoices
        && published[standIns[point]] is { } standIn
        && standIn.NextLink == advice.NextLink
        && (standIn.Split ?? advice.Split) is null
        && (
            (standIn.Estimate, advice.Estimate) is not ({ } forNode, { } own)
            || Math.Abs(forNode.MeanSeconds - own.MeanSeconds)
                <= StandInSeconds + (options.RepublishShare * own.MeanSeconds)
        );

    private bool HasChanged(Advice? old, Advice advice) =>
        old is null
        || old.NextLink != advice.NextLink
        || (old.Estimate is { } was && advice.Estimate is { } now && Moved(was, now))
        || old.Split?.Length != advice.Split?.Length
        || (old.Split?.Zip(advice.Split!).Any(pair => Moved(pair.First, pair.Second)) ?? false)
        || old.Choices?.Count != advice.Choices?.Count
        || (
            old.Choices?.Zip(advice.Choices!)
                .Any(pair =>
                    pair.First.Links[0] != pair.Second.Links[0] || Moved(pair.First.Estimate, pair.Second.Estimate)
                )
            ?? false
        );

    private static bool Moved(LinkShare was, LinkShare now) =>
        was.Link != now.Link || Math.Abs(was.Share - now.Share) >= RepublishedShare;

    private bool Moved(TravelTimeEstimate was, TravelTimeEstimate now) =>
        (was.Basis, was.CalibratedOn) != (now.Basis, now.CalibratedOn)
        || Moved(was.MeanSeconds, now.MeanSeconds)
        || Moved(was.P05Seconds, now.P05Seconds)
        || Moved(was.P95Seconds, now.P95Seconds);

    private bool Moved(double was, double now) =>
        Math.Abs(now - was) > Math.Max(options.RepublishMargin.TotalSeconds, options.RepublishShare * was);

    private sealed record Round(RoadTimes Roads, PolicyWalker Walker, double Clock, Advice?[] Advice);
}
