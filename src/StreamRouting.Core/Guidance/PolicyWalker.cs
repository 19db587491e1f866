using System.Runtime.InteropServices;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// Follows the policy for one destination through the forecast, on a clock that is never rounded. Routes and guidance
/// both come from here, which is why they agree. One thread may use it, and each walk replaces the one before.
/// </summary>
internal sealed class PolicyWalker(RoadTimes roads, PolicyTable table, int lane, NodeId destination)
{
    private const double TurningBackSeconds = 300;

    private readonly JunctionGraph junctions = roads.Junctions;
    private readonly Forecast forecast = roads.Forecast;
    private readonly List<LinkId> links = [];
    private readonly HashSet<int> visited = [];
    private EarliestArrivals? direct;
    private LinkId? arrivedBy;
    private RouteAccumulator tally;

    public ReadOnlySpan<LinkId> Links => CollectionsMarshal.AsSpan(links);

    public Forecast Forecast => forecast;

    public RouteAccumulator Tally => tally;

    /// <summary>The seconds that the tolls and distance of the last walk are worth to the vehicle.</summary>
    public double Surcharge =>
        junctions.Vehicle.HasWeights ? junctions.Vehicle.SurchargeOf(junctions.Network, Spans()) : 0;

    /// <summary>The links of the last walk, with their turns.</summary>
    public LinkSpan[] Spans() => junctions.Network.Roads.SpansOf(arrivedBy, Links);

    /// <summary>Finds the route from an approach other than the destination, and says whether there is one.</summary>
    public bool Walk(Approach from, double clock)
    {
        if (!WalkBest(from, clock))
        {
            return false;
        }

        if (junctions.JunctionBefore(from) is not JunctionGraph.NoVertex and var behind && visited.Contains(behind))
        {
            AvoidTurningBack(from, behind, clock);
        }

        return true;
    }

    /// <summary>Takes the given links whatever the policy says. It fails at a closure, or if there are none.</summary>
    public bool WalkAlong(LinkId? before, ReadOnlySpan<LinkId> route, double clock)
    {
        Reset(before);
        links.AddRange(route);
        return links.Count > 0 && Drive(0, ref clock);
    }

    /// <summary>Takes a given link first. It fails where the policy would then come back, or cannot go on.</summary>
    public bool WalkVia(Approach from, LinkId first, double clock)
    {
        Reset(from.From);
        visited.Add(junctions.VertexOf(from));
        links.Add(first);
        var vertex = junctions.FollowChain(new Approach(junctions.Network[first].To, first), links);
        return vertex != JunctionGraph.NoVertex
            && double.IsFinite(table.LabelAt(lane, vertex, 0).Mean)
            && Drive(0, ref clock)
            && Follow(vertex, ref clock);
    }

    /// <summary>
    /// The ways out of a node that no other beats in both expected cost and spread, cheapest first: the choices of
    /// TAMMV-ND, where the traveller follows the policy after each.
    /// </summary>
    public List<Exit> Choices(Approach from, double clock)
    {
        if (!Walk(from, clock))
        {
            return [];
        }

        List<Exit> exits = [Walked()];
        foreach (var link in junctions.Network.Roads.ExitsOf(from))
        {
            if (link != exits[0].Links[0] && WalkVia(from, link, clock))
            {
                exits.Add(Walked());
            }
        }

        return ParetoExits.Of(exits, exit => exit.Estimate, exit => exit.Surcharge);

        Exit Walked() => new([.. links], TravelTimeEstimate.Of(tally, forecast.Calibration), Surcharge);
    }

    private bool WalkBest(Approach from, double clock)
    {
        Reset(from.From);
        var vertex = junctions.FollowChain(from, links);
        var toGo = vertex == JunctionGraph.NoVertex ? double.PositiveInfinity : table.LabelAt(lane, vertex, 0).Mean;
        if (double.IsInfinity(toGo))
        {
            return false;
        }

        var start = clock;
        if (Drive(0, ref clock) && Follow(vertex, ref clock))
        {
            return true;
        }

        // The policy would circle, to let a closure or a risky spell pass, or it runs into a closure that it cannot
        // avoid.
        if (
            toGo >= ArcOutcomes.ClosedSeconds
            || (direct ??= EarliestArrivals.Towards(destination, forecast, junctions.Vehicle))
                .From(from, start, destination)
                .RouteTo(destination)
                is not { } route
        )
        {
            return false;
        }

        return WalkAlong(from.From, WithoutReturn(from, route, start), start)
            || WalkAlong(from.From, [.. route], start);
    }

    // A forecast that has moved a little is no reason to send a driver back to the junction just passed.
    private void AvoidTurningBack(Approach from, int behind, double clock)
    {
        var graph = junctions.Graph;
        var vertex = junctions.VertexOf(from);
        var best = Links.ToArray();
        var least = Cost() + TurningBackSeconds;
        for (var arc = graph.FirstOut[vertex]; arc < graph.FirstOut[vertex + 1]; arc++)
        {
            if (WalkVia(from, junctions.LinksOf(arc)[0], clock) && !visited.Contains(behind) && Cost() < least)
            {
                best = Links.ToArray();
                least = Cost();
            }
        }

        WalkAlong(from.From, best, clock);

        double Cost() => tally.Seconds + Surcharge;
    }

    // A driver on a route that is not the policy's asks again at each junction, and joins the policy where that has no
    // loop. If it would lead back here, the way out and back is cut off.
    private LinkId[] WithoutReturn(Approach from, List<LinkId> route, double clock)
    {
        var before = from.From;
        foreach (var link in route)
        {
            Reset(link);
            var onward = clock = forecast.Exit(junctions.Network.Roads.SpanOf(before, link), clock);
            before = link;
            if (VertexAfter(link) is not JunctionGraph.NoVertex and var vertex && Follow(vertex, ref onward))
            {
                var back = visited.Contains(junctions.VertexOf(from));
                return back
                    ? [.. Links[(links.FindIndex(each => VertexAfter(each) == junctions.VertexOf(from)) + 1)..]]
                    : [.. route];
            }
        }

        return [.. route];
    }

    private int VertexAfter(LinkId link) => junctions.VertexOf(new Approach(junctions.Network[link].To, link));

    private void Reset(LinkId? before)
    {
        arrivedBy = before;
        links.Clear();
        visited.Clear();
        tally = default;
    }

    private bool Follow(int vertex, ref double clock)
    {
        while (junctions.Graph.Places[vertex] != destination.Index)
        {
            var arc = table.ArcAt(lane, vertex, (int)(clock / roads.StepSeconds));
            var driven = links.Count;
            links.AddRange(junctions.LinksOf(arc));
            if (!visited.Add(vertex) || !Drive(driven, ref clock))
            {
                return false;
            }

            vertex = junctions.Graph.Heads[arc];
        }

        return true;
    }

    private bool Drive(int from, ref double clock)
    {
        for (var at = from; at < links.Count; at++)
        {
            var link = links[at];
            var span = junctions.Network.Roads.SpanOf(at == 0 ? arrivedBy : links[at - 1], link);
            var exit = double.IsFinite(span.TurnSeconds) ? forecast.Exit(span, clock) : double.PositiveInfinity;
            if (double.IsInfinity(exit) || junctions.Vehicle.Banned.Contains(link))
            {
                return false;
            }

            tally.Add(junctions.Network[link], exit - clock, forecast.UncertaintyAt(link, clock));
            tally.CountTurn(link, forecast.Neighbours);
            clock = exit;
        }

        return true;
    }
}
