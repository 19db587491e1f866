using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Alerts;

/// <summary>Joins slow links into jams, and follows each jam from interval to interval as one alert.</summary>
internal sealed class AlertTracker
{
    /// <summary>An alert ends once it has not been seen for more than this many intervals.</summary>
    public const int Grace = 2;

    private const double LeastDelaySeconds = 60;
    private const double LeastDelayWhenQueued = 15;
    private const double LeastDirectness = 0.6;
    private const int LeastProbes = 4;
    private const int MaxLinkIdLength = 150;

    private readonly DayModel model;
    private readonly List<Alert> open = [];
    private readonly List<Alert> ended = [];

    // By the id of every alert so far: for how many intervals running it has been in pieces.
    private readonly Dictionary<string, int> apart = [];

    private AlertTracker(DayModel model) => this.model = model;

    /// <summary>Every alert up to an interval, by its start. The order of the links does not matter.</summary>
    public static List<Alert> Run(DayModel model, IEnumerable<LinkSlowness> links, FiveMinutes last)
    {
        var byIndex = links.ToDictionary(link => link.Link.Index);
        var slow =
            from link in byIndex.Values
            let next = byIndex.GetValueOrDefault(model.Neighbours.After(link.Link.Index))
            from each in link.Slow
            let isBlockage = each.OwnConfirmation == Confirmation.Occupancy
                && JamTest.IsBlockage(link.DeviationsAt(each.Interval), next?.DeviationsAt(each.Interval) ?? double.NaN)
            select isBlockage ? each with { Severity = Severity.Jammed } : each;
        var tracker = new AlertTracker(model);
        foreach (var together in slow.GroupBy(each => each.Interval).OrderBy(each => each.Key.Index))
        {
            tracker.EndUnseen(together.Key - 1);
            tracker.Step(together.Key, together.ToDictionary(each => each.Link));
        }

        tracker.EndUnseen(last);
        return [.. tracker.ended.Concat(tracker.open).OrderBy(alert => alert.Id, StringComparer.Ordinal)];
    }

    private static Confirmation? ConfirmationOf(List<SlowLink> links)
    {
        var probes = links.Max(link => link.Probes);
        var sources = links.SelectMany(link => link.Detectors).Distinct().Count() + (probes > 1 ? 1 : 0);
        return sources > 1 ? Confirmation.Sources
            : probes >= LeastProbes ? Confirmation.Probes
            : links.Where(link => link.Severity == Severity.Jammed).Min(link => link.OwnConfirmation);
    }

    private void EndUnseen(FiveMinutes through)
    {
        foreach (var alert in open.FindAll(alert => through - alert.Latest.Interval > Grace))
        {
            End(alert);
        }
    }

    private void End(Alert alert)
    {
        open.Remove(alert);
        ended.Add(alert with { End = alert.Latest.Interval.End });
    }

    private void Step(FiveMinutes interval, Dictionary<LinkId, SlowLink> slow)
    {
        // Of the alerts that a jam touches, the worst goes on with it. Any other has run into that one.
        var owners = new Dictionary<LinkId, Alert>();
        foreach (var alert in open)
        {
            foreach (var link in alert.Latest.Links)
            {
                owners.TryAdd(link, alert);
            }
        }

        var jams = new List<(Alert Alert, List<SlowLink> Links)>();
        var absorbed = new HashSet<Alert>();
        var left = slow.Keys.ToHashSet();
        foreach (var start in slow.Keys.OrderBy(link => link.Index).Where(left.Contains))
        {
            var links = QueueLinks.Joined(model, start, left.Remove).ConvertAll(link => slow[link]);
            var confirmation = ConfirmationOf(links);
            var touched = links
                .SelectMany(each => QueueLinks.Around(model, each.Link).Append(each.Link))
                .Select(owners.GetValueOrDefault)
                .OfType<Alert>()
                .OrderByDescending(alert => alert.Latest.DelaySeconds)
                .ThenBy(open.IndexOf)
                .ToList();
            if (confirmation is not Confirmation.Sources && links.TrueForAll(link => link.Repeats))
            {
                continue;
            }

            if (touched is [var worst, ..])
            {
                jams.Add((worst, links));
                absorbed.UnionWith(touched);
            }
            else
            {
                Raise(
                    links,
                    links.Where(link => link.Severity == Severity.Jammed).Min(link => (Instant?)link.Since.Start)
                );
            }
        }

        foreach (var parts in jams.GroupBy(each => each.Alert, each => each.Links))
        {
            var alert = parts.Key;
            var pieces = parts.OrderByDescending(links => links.Sum(link => link.Seconds - link.UsualSeconds)).ToList();

            // A queue may break for a moment. A piece that stays apart is another jam, or none.
            apart[alert.Id] = pieces.Count > 1 ? apart.GetValueOrDefault(alert.Id) + 1 : 0;
            var kept = apart[alert.Id] > Grace ? 1 : pieces.Count;
            pieces[kept..].ForEach(links => Raise(links, interval.Start));
            var jam = JamOf([.. pieces[..kept].SelectMany(links => links)]);
            absorbed.Remove(alert);
            open[open.IndexOf(alert)] = alert with
            {
                Latest = jam,
                Worst = jam.DelaySeconds > alert.Worst.DelaySeconds ? jam : alert.Worst,
            };
        }

        open.FindAll(absorbed.Contains).ForEach(End);
    }

    private void Raise(List<SlowLink> links, Instant? since)
    {
        if (
            since is not { } start
            || ConfirmationOf(links) is not { } why
            || links.TrueForAll(link => link.Severity != Severity.Jammed)
        )
        {
            return;
        }

        var jam = JamOf(links);
        var isQueued = links.Exists(link => link.OwnConfirmation == Confirmation.Occupancy);
        if (jam.DelaySeconds >= (isQueued ? LeastDelayWhenQueued : LeastDelaySeconds))
        {
            // A link that was in another alert may have been jammed since that one began.
            var head = UserText.Printable(model.Network[jam.Queue[^1]].Id, MaxLinkIdLength);
            string IdFrom(Instant time) => FormattableString.Invariant($"{time:uuuuMMdd'T'HHmm'Z'}-{head}");
            start = apart.ContainsKey(IdFrom(start)) ? jam.Interval.Start : start;
            apart[IdFrom(start)] = 0;
            open.Add(new Alert(IdFrom(start), start, why, jam, jam));
        }
    }

    private Jam JamOf(List<SlowLink> links)
    {
        var slow = links.ToDictionary(each => each.Link);
        var queue = WorstRun(slow);

        // A link that is passed over counts at its free-flow time.
        double Sum(Func<SlowLink, double> seconds) =>
            queue.Sum(link =>
                slow.TryGetValue(link, out var each) ? seconds(each) : model.Network[link].FreeFlowSeconds
            );
        return new Jam(
            links[0].Interval,
            [.. slow.Keys.Except(queue).OrderBy(link => link.Index), .. queue],
            [.. queue],
            Sum(link => link.Seconds),
            Sum(link => link.UsualSeconds)
        );
    }

    // The longest path, by delay. A jam round a block is a cycle, which is cut where the search first meets it.
    private List<LinkId> WorstRun(Dictionary<LinkId, SlowLink> slow)
    {
        var onward = new Dictionary<LinkId, Onward>();
        var entered = new HashSet<LinkId>();
        var stack = new Stack<(LinkId Link, bool IsBack)>(
            slow.Keys.OrderBy(link => -link.Index).Select(link => (link, false))
        );
        while (stack.TryPop(out var top))
        {
            var nexts = QueueLinks
                .Next(model, top.Link, downstream: true)
                .Where(next => slow.ContainsKey(next.Link) && !next.Between.Any(slow.ContainsKey));
            if (top.IsBack)
            {
                var best = nexts
                    .Where(next => onward.ContainsKey(next.Link) && !Winds(top.Link, onward[next.Link]))
                    .Select(next => onward[next.Link] with { Next = next.Link, Between = next.Between })
                    .DefaultIfEmpty(new Onward(top.Link, 0, 0, null, []))
                    .MaxBy(run => run.Delay)!;
                onward[top.Link] = best with
                {
                    Metres = best.Metres + model.Network[top.Link].LengthMetres,
                    Delay = best.Delay + slow[top.Link].Seconds - slow[top.Link].UsualSeconds,
                };
            }
            else if (entered.Add(top.Link))
            {
                stack.Push((top.Link, true));
                nexts.ToList().ForEach(next => stack.Push((next.Link, false)));
            }
        }

        List<LinkId> queue = [];
        for (LinkId? link = onward.MaxBy(each => each.Value.Delay).Key; link is { } at; link = onward[at].Next)
        {
            queue.AddRange([at, .. onward[at].Between]);
        }

        return queue;
    }

    // Where a whole district stands, the longest path would wind through all of it, as no queue does.
    private bool Winds(LinkId link, Onward rest)
    {
        var network = model.Network;
        return (network[network[link].From].Position, network[network[rest.Head].To].Position) is ({ } tail, { } head)
            && network[link].Name is var road
            && (road is null || road != network[rest.Head].Name)
            && tail.MetresTo(head) < LeastDirectness * (rest.Metres + network[link].LengthMetres);
    }

    /// <summary>The way from a link to the head of its queue, and the slow link that comes next on it.</summary>
    private sealed record Onward(LinkId Head, double Metres, double Delay, LinkId? Next, LinkId[] Between);
}
