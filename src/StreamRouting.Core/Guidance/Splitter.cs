using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// Adds splits to the advice for one profile and destination. It looks only at the points whose advice has lately
/// turned or leads onto a busy link, unless a way has been seen to fill. No draw from its splits can lead in a ring.
/// </summary>
internal sealed class Splitter(Profile profile, Approach[] points, PlanningOptions options)
{
    private const double CongestedRatio = 1.3;

    private readonly Dictionary<int, JunctionSplit> watched = [];
    private readonly Compliance compliance = new();
    private Instant? reviewed;
    private Dictionary<LinkId, double> loaded = [];

    // Where a round begins. It moves to the first point that had to be left out, so that each gets its turn.
    private int firstPoint;

    // A point that is looked at costs three or four times as much as another.
    private int MostPoints => Math.Max(64, points.Length / 20);

    /// <summary>Gives a split to the advice that needs one.</summary>
    /// <param name="advice">By point, free of loops. It is changed in place.</param>
    /// <param name="before">By point, the link that was advised until now.</param>
    /// <param name="walker">It follows the destination's policy.</param>
    /// <param name="flows">The present flows.</param>
    /// <param name="pointAfter">The point that a link leads to, or -1.</param>
    public void Review(
        Advice?[] advice,
        Func<int, LinkId?> before,
        PolicyWalker walker,
        LinkFlows flows,
        Func<LinkId, int> pointAfter
    )
    {
        compliance.Age(Math.Abs((flows.Now - (reviewed ?? flows.Now)).TotalSeconds));
        reviewed = flows.Now;
        flows = flows with { Estimates = loaded };
        var start = firstPoint;
        var room = MostPoints - watched.Count;
        var isFull = room <= 0;
        int? leftOut = null;
        for (var step = 0; step < points.Length; step++)
        {
            var point = (start + step) % points.Length;
            if (advice[point]?.NextLink is not { } next)
            {
                watched.Remove(point);
                continue;
            }

            var last = before(point) ?? next;
            if (flows.IsBottleneck(next))
            {
                compliance.AddOverload();
            }

            if (!watched.TryGetValue(point, out var junction))
            {
                if (last == next && !JunctionSplit.IsBusy(flows[next]) && compliance.FromSpeeds.AreFew)
                {
                    continue;
                }

                if (--room < 0)
                {
                    firstPoint = leftOut ??= point;
                    continue;
                }

                junction = watched[point] = new JunctionSplit(last, flows.Now, compliance, options.SplitMargin);
            }

            var ways = WaysFrom(points[point], walker, flows);
            junction.Observe(ways, flows);
            ways.RemoveAll(way => way.Link != next && LeadsTo(point, way.Link, advice, pointAfter));
            var split = ways.Count > 1 ? junction.Share(ways, next, flows, flows.ArrivingAt(points[point].Node)) : null;
            junction.Advise(next, split);
            advice[point] = split is null ? advice[point] : advice[point]! with { Split = split };
            if (junction.IsSettled || (isFull && split is null && !junction.HasJustTurned))
            {
                watched.Remove(point);
            }
        }

        loaded = compliance.FromSpeeds.AreFew ? [] : NetworkLoading.Of(advice, flows);
    }

    private static bool LeadsTo(int point, LinkId link, Advice?[] advice, Func<LinkId, int> pointAfter)
    {
        HashSet<int> seen = [];
        Stack<LinkId> open = new([link]);
        while (open.TryPop(out var next))
        {
            var reached = pointAfter(next);
            if (reached < 0 || !seen.Add(reached) || advice[reached] is not { NextLink: { } onward } there)
            {
                continue;
            }

            if (there.Key.Node == advice[point]!.Key.Node)
            {
                return true;
            }

            open.Push(onward);
            Array.ForEach(there.Split ?? [], part => open.Push(part.Link));
        }

        return false;
    }

    private List<SplitWay> WaysFrom(Approach from, PolicyWalker walker, LinkFlows flows)
    {
        var now = flows.Now;
        var forecast = walker.Forecast;
        var network = forecast.Network;
        List<Exit> exits = [];
        foreach (var link in network.Roads.ExitsOf(from))
        {
            if (walker.WalkVia(from, link, forecast.ClockAt(now)))
            {
                exits.Add(
                    new([.. walker.Links], TravelTimeEstimate.Of(walker.Tally, forecast.Calibration), walker.Surcharge)
                );
            }
        }

        // What every way pays must not widen the margin.
        var paidAnyway = exits.Min(exit => (double?)exit.Surcharge) ?? 0;
        return exits.ConvertAll(exit => new SplitWay(
            exit.Links[0],
            profile.CostOf(exit.Estimate) + exit.Surcharge - paidAnyway,
            EntryOf(exit.Links)
        )
        {
            Counts =
            [
                .. exit.Links.Where(link => flows[link] is not null && !IsCommon(link)).Select(link => flows[link]!),
            ],
            IsCongested =
                exit.Estimate.LinkSeconds > CongestedRatio * exit.Links.Sum(link => network[link].FreeFlowSeconds),
        });

        bool IsCommon(LinkId link) => exits.TrueForAll(exit => exit.Links.Contains(link));

        // A ramp or a cross street may be empty while the road that it joins is full. A narrower link at the next
        // junction is no limit, since that has its own split.
        LinkId[] EntryOf(LinkId[] links) =>
            links is [var first, var second, ..]
            && !IsCommon(second)
            && (
                network.Outgoing(network[first].To).Length == 1
                || LinkFlows.NominalCapacityOf(network[second]) >= LinkFlows.NominalCapacityOf(network[first])
            )
                ? [first, second]
                : [links[0]];
    }
}
