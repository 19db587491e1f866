using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>The shortest legal ways on from the end of a link, out to a limit. It keeps its buffers between searches.</summary>
internal sealed class RoadSearch(RoadNetwork network)
{
    /// <summary>What turning back counts as. Without it, noise across a two-way street reads as a string of U-turns.</summary>
    public const double TurnBackMetres = 150;

    private readonly PriorityQueue<LinkId, double> queue = new();
    private readonly Label[] labels = new Label[network.Links.Length];
    private readonly bool[] hasBans = BannedFrom(network);
    private long run;

    /// <summary>Labels links and not nodes, because a ban depends on the way in.</summary>
    public void From(LinkId start, double limitMetres)
    {
        run++;
        queue.Clear();
        Leave(start, new Label(run, 0, 0, null), isStart: true, limitMetres);
        while (queue.TryDequeue(out var link, out var metres))
        {
            if (metres <= labels[link.Index].Metres)
            {
                Leave(link, labels[link.Index], isStart: false, limitMetres);
            }
        }
    }

    /// <summary>
    /// From the end of the start link to the beginning of this one, with any turning back; infinite if it was not reached.
    /// </summary>
    public double MetresTo(LinkId link) => labels[link.Index].Run == run ? labels[link.Index].Metres : double.PositiveInfinity;

    /// <summary>The free-flow time of that way.</summary>
    public double SecondsTo(LinkId link) => labels[link.Index].Seconds;

    /// <summary>The links between the start link and one that was reached, in order, with neither of the two.</summary>
    public LinkId[] Between(LinkId link)
    {
        var way = new Stack<LinkId>();
        for (var step = labels[link.Index].Before; step is { } before; step = labels[before.Index].Before)
        {
            way.Push(before);
        }

        return [.. way];
    }

    private static bool[] BannedFrom(RoadNetwork network)
    {
        var hasBans = new bool[network.Links.Length];
        foreach (var turn in network.BannedTurns)
        {
            hasBans[turn.From.Index] = true;
        }

        return hasBans;
    }

    private void Leave(LinkId from, Label label, bool isStart, double limitMetres)
    {
        var link = network[from];
        var (metres, seconds) = isStart ? (0, 0) : (label.Metres + link.LengthMetres, label.Seconds + link.FreeFlowSeconds);
        foreach (var next in network.Outgoing(link.To))
        {
            var total = metres + (network[next].To == link.From && link.From != link.To ? TurnBackMetres : 0);
            if (total <= limitMetres && total < MetresTo(next)
                && !(hasBans[from.Index] && network.BannedTurns.Contains(new Turn(from, next))))
            {
                labels[next.Index] = new Label(run, total, seconds, isStart ? null : from);
                queue.Enqueue(next, total);
            }
        }
    }

    private readonly record struct Label(long Run, double Metres, double Seconds, LinkId? Before);
}
