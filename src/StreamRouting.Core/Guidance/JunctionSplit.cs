using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>A link out of a junction, and the trip from there.</summary>
/// <param name="Link">The link.</param>
/// <param name="Cost">In seconds, under the profile, on the forecast from the readings.</param>
/// <param name="Entry">The links that take its traffic first, before it has mixed with that of other ways.</param>
internal sealed record SplitWay(LinkId Link, double Cost, LinkId[] Entry)
{
    /// <summary>Whether it takes much longer than at free flow.</summary>
    public bool IsCongested { get; init; }

    /// <summary>The counts of the links on it that not every way takes.</summary>
    public LinkFlow[] Counts { get; init; } = [];

    public double CapacityIn(LinkFlows flows) => Entry.Min(flows.CapacityOf);
}

/// <summary>
/// Shares the followers at one decision point among its ways. The readings show only the delay from the shares that a
/// way has had for a while, so the delay that a new share would bring is added before the ways are compared.
/// </summary>
/// <param name="advised">The link that has had all followers until now.</param>
/// <param name="now">The event time.</param>
/// <param name="compliance">What is known of the followers. This junction adds to it.</param>
/// <param name="margin">By what share a way in use may cost more than the best.</param>
internal sealed class JunctionSplit(LinkId advised, Instant now, Compliance compliance, double margin)
{
    // About how long a new share acts before the readings show it. With much less, the junctions along a road all
    // answer the same queue, and traffic swings between the ways.
    private const double LagSeconds = 150;
    private const double LeastShare = 0.02;

    // A way has been turned to while its share is this far above its mean.
    private const double TurnedShare = 0.3;

    // A way can lose less than this by the noise of its readings. One that is narrower than another is likelier to have
    // filled, so half of it will do.
    private const double LeastLossSeconds = 60;

    private readonly Dictionary<LinkId, ExitShares> exits = new()
    {
        [advised] = new()
        {
            Standing = 1,
            Recent = 1,
            Mean = 1,
        },
    };
    private Instant updated = now;
    private Instant counted = now;

    /// <summary>Whether one way has had everybody for so long that there is nothing to remember.</summary>
    public bool IsSettled => exits.Values.Any(exit => exit is { Standing: 1, Mean: > 1 - LeastShare });

    public bool HasJustTurned => exits.Values.Any(exit => exit.Standing - exit.Mean > 2 * TurnedShare);

    public static bool IsBusy(LinkFlow? flow) => flow is not null && flow.Recent > QueueDelay.RoomyLoad * flow.Capacity;

    /// <summary>Lets the shares that stood act until now, and learns from what the roads did.</summary>
    public void Observe(List<SplitWay> ways, LinkFlows flows)
    {
        foreach (var way in ways)
        {
            exits.TryAdd(way.Link, new());
            var exit = exits[way.Link];
            exit.LeastCost = exit.IsTurnedTo ? Math.Min(exit.LeastCost, way.Cost) : way.Cost;
        }

        var seconds = Math.Max(0, (flows.Now - updated).TotalSeconds);
        updated = flows.Now;
        foreach (var exit in exits.Values)
        {
            exit.Recent = Smoothing.Towards(exit.Recent, exit.Standing, seconds, LinkFlow.RecentSeconds);
            exit.Mean = Smoothing.Towards(exit.Mean, exit.Standing, seconds, LinkFlow.MeanSeconds);
            exit.UncountedSeconds += exit.Standing * seconds;
        }

        if (AreCounted(ways, flows))
        {
            LearnFromFlows(ways, flows);
        }
        else if (ways.Count > 1 && ways.Exists(way => HasFilled(way, ways, flows)))
        {
            compliance.AddOverload();
        }
    }

    /// <summary>The ways to use and their shares; null where <paramref name="next"/> can take everybody.</summary>
    public LinkShare[]? Share(List<SplitWay> ways, LinkId next, LinkFlows flows, double arriving)
    {
        var areCounted = AreCounted(ways, flows);
        var followers = areCounted ? compliance.FromFlows : compliance.FromSpeeds;

        // A jammed road is not emptied into one of half its size just because nothing is counted.
        var widest = ways.MaxBy(CapacityOf)!;
        if (!areCounted && widest.IsCongested && ways.Exists(way => 2 * CapacityOf(way) <= CapacityOf(widest)))
        {
            followers = followers with { Most = 1 };
        }
        // With no counts, the junction is taken to bring what its widest way can carry, or in a jam all of them.
        var traffic =
            areCounted ? ways.Sum(way => flows[way.Link]!.Recent)
            : widest.IsCongested || ways.Exists(way => Array.Exists(way.Counts, IsBusy)) ? ways.Sum(CapacityOf)
            : CapacityOf(widest);
        var perHour = followers.Most * (areCounted ? traffic : Math.Max(traffic, arriving));
        if (
            followers.AreFew
            || ways.Find(way => way.Link == next) is not { } first
            || first.Entry.All(link => LoadOf(link, first, 1) <= QueueDelay.RoomyLoad)
        )
        {
            return null;
        }

        // Until followers have been seen, no delay of theirs may excuse a dearer way.
        var most = followers.AreSeen ? double.PositiveInfinity : (1 + margin) * ways.Min(PresentCostOf);
        var open = ways.FindAll(way => way == first || PresentCostOf(way) <= most);
        var shares = SplitSolver.Equalise(open.Count, (way, share) => CostOf(open[way], share));
        var parts = open.Zip(shares, (way, share) => new LinkShare(way.Link, share))
            .Where(part => part.Link != next && part.Share >= LeastShare)
            .ToDictionary(part => part.Link, part => part.Share);
        if (parts.Count == 0)
        {
            return null;
        }

        // The advised link always has a part, so that those who ignore the split take a way that is in it.
        parts[parts.MaxBy(part => part.Value).Key] -= Math.Max(0, parts.Values.Sum() + LeastShare - 1);
        parts[next] = 1 - parts.Values.Sum();
        return
        [
            .. from way in open
            where parts.ContainsKey(way.Link)
            select new LinkShare(way.Link, Math.Round(parts[way.Link], 2)),
        ];

        double CapacityOf(SplitWay way) => way.CapacityIn(flows);

        double PresentCostOf(SplitWay way) => way.Cost + way.Entry.Max(flows.DelayOn);

        double LoadOf(LinkId link, SplitWay way, double share) =>
            (Math.Max(0, flows.PerHourOn(link) - (perHour * exits[way.Link].Recent)) + (perHour * share))
            / flows.CapacityOf(link);

        double CostOf(SplitWay way, double share)
        {
            var load = 0.0;
            var delay = 0.0;
            foreach (var link in way.Entry)
            {
                var own = LoadOf(link, way, share);
                load = Math.Max(load, own);
                delay = Math.Max(delay, QueueDelay.Seconds(own, flows.CapacityOf(link)));
            }

            var unseen = LagSeconds * perHour * (share - exits[way.Link].Mean) / CapacityOf(way);
            return QueueDelay.Weighted(way.Cost + delay + unseen, load, margin);
        }
    }

    /// <summary>Notes the advice that now stands.</summary>
    public void Advise(LinkId next, LinkShare[]? split)
    {
        exits.TryAdd(next, new());
        foreach (var (link, exit) in exits)
        {
            exit.Standing = LinkShare.Of(link, next, split);
        }
    }

    private static bool AreCounted(List<SplitWay> ways, LinkFlows flows) =>
        ways is [_, ..] && ways.TrueForAll(way => flows[way.Link] is not null);

    private void LearnFromFlows(List<SplitWay> ways, LinkFlows flows)
    {
        var time = ways.Min(way => flows[way.Link]!.Time);
        var stood = exits.Values.Sum(exit => exit.UncountedSeconds);
        if (time <= counted || stood <= 0)
        {
            return;
        }

        var latest = ways.Sum(way => flows[way.Link]!.Latest);
        var mean = ways.Sum(way => flows[way.Link]!.Mean);
        var vehicles = latest * Math.Min((time - counted).TotalSeconds, LinkFlow.MeanSeconds) / 3600;
        foreach (var way in latest > 0 && mean > 0 ? ways : [])
        {
            var flow = flows[way.Link]!;
            var exit = exits[way.Link];
            var advisedChange = (exit.UncountedSeconds / stood) - exit.Mean;
            compliance.AddCount(advisedChange, (flow.Latest / latest) - (flow.Mean / mean), vehicles);
        }

        counted = time;
        foreach (var exit in exits.Values)
        {
            exit.UncountedSeconds = 0;
        }
    }

    // It was the best when the advice turned to it, and within minutes it has fallen out of the margin, or a count
    // further along it has leapt. A narrow way is also held against its own cost at that turn.
    private bool HasFilled(SplitWay way, List<SplitWay> ways, LinkFlows flows)
    {
        var exit = exits[way.Link];
        var isNarrow = way.CapacityIn(flows) < ways.Max(other => other.CapacityIn(flows));
        var least = Math.Min(ways.Min(other => other.Cost), isNarrow ? exit.LeastCost : way.Cost);
        var noise = isNarrow ? LeastLossSeconds / 2 : LeastLossSeconds;
        return exit.IsTurnedTo
            && (
                (way.IsCongested && way.Cost > least + Math.Max(margin * least, noise))
                || Array.Exists(way.Counts, flow => flow.Recent - flow.Mean > TurnedShare * flow.Capacity)
            );
    }

    /// <summary>The share that an exit has been advised, averaged as its <see cref="LinkFlow"/> is.</summary>
    private sealed class ExitShares
    {
        public double Standing { get; set; }

        public double Recent { get; set; }

        public double Mean { get; set; }

        public bool IsTurnedTo => Standing - Mean > TurnedShare;

        /// <summary>The least that its way has cost since the advice turned to it.</summary>
        public double LeastCost { get; set; } = double.PositiveInfinity;

        /// <summary>The share times the seconds for which it has stood since the last counts.</summary>
        public double UncountedSeconds { get; set; }
    }
}
