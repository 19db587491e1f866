using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Alerts;

/// <summary>
/// Finds the alerts of a moment from the stored cells, so the present and the past are judged alike. The links' states
/// say where to look, and only those links' cells are read. For one caller at a time.
/// </summary>
/// <param name="read">Gives a link's cells on some dates.</param>
internal sealed class AlertFinder(Func<LinkId, IReadOnlyList<LocalDate>, Task<LinkHistory>> read)
{
    /// <summary>How far back an alert's start is sought.</summary>
    public const int Lookback = LocalDay.UsualLength - 12;

    private const int Recent = SlowIntervals.Held + AlertTracker.Grace + 1;
    private const int LinksAtOnce = 128;

    private Dictionary<LinkId, Seen> seen = [];
    private Answer? last;

    /// <summary>Every alert from one interval to another, those that have ended too.</summary>
    /// <param name="model">The usual times.</param>
    /// <param name="links">Every link's cells, from the day before <paramref name="first"/>.</param>
    /// <param name="first">The first interval.</param>
    /// <param name="known">The last.</param>
    public static async Task<List<Alert>> ScanAsync(
        DayModel model,
        IAsyncEnumerable<LinkHistory> links,
        FiveMinutes first,
        FiveMinutes known
    )
    {
        var moments = TimeOfWeek.Run(model.Calendar, first, known - first + 1);
        var slow = new List<LinkSlowness>();
        await foreach (var link in links.Where(link => link.Days.Count > 0))
        {
            slow.Add(SlowIntervals.Of(model, link, first, moments));
        }

        return AlertTracker.Run(model, slow, known);
    }

    /// <summary>The alerts in force, and perhaps some that have just ended.</summary>
    public async Task<IReadOnlyList<Alert>> FindAsync(Conditions conditions, FiveMinutes known)
    {
        var model = conditions.Model;
        var isSameMoment = last?.Model == model && last.Known == known;
        if (isSameMoment && last!.States == conditions.States)
        {
            return last.Alerts;
        }

        var first = known - Lookback;
        var moments = isSameMoment ? last!.Moments : TimeOfWeek.Run(model.Calendar, first, Lookback + 1);
        var dates = LinkState.DatesFor(model.Calendar.DateOf(known.Start));
        var now = new Dictionary<LinkId, Seen>();
        foreach (var some in Suspects(conditions, known, moments[^LinkState.MaxIntervals..]).Chunk(LinksAtOnce))
        {
            foreach (var (link, found) in some.Zip(await Task.WhenAll(some.Select(LookAtAsync))))
            {
                now[link] = found;
            }
        }

        seen = now;
        last = new(
            model,
            known,
            conditions.States,
            moments,
            AlertTracker.Run(model, now.Values.Select(each => each.Slowness), known)
        );
        return last.Alerts;

        async Task<Seen> LookAtAsync(LinkId link) =>
            isSameMoment
            && seen.TryGetValue(link, out var before)
            && ReferenceEquals(before.State, conditions.States[link.Index])
                ? before
                : new(conditions.States[link.Index], SlowIntervals.Of(model, await read(link, dates), first, moments));
    }

    /// <summary>
    /// The links that are slow lately, with all that were slow beside them in the last three hours, wherever one of
    /// those was jammed. Each is judged as if all else spoke for a jam, so that none is missed.
    /// </summary>
    private static IEnumerable<LinkId> Suspects(Conditions conditions, FiveMinutes known, TimeOfWeek[] moments)
    {
        var model = conditions.Model;
        var recent = moments[^Recent..];
        double SecondsOf(int link, FiveMinutes interval) =>
            conditions.States.ElementAtOrDefault(link) is { } state
            && interval - state.Newest + state.Seconds.Length - 1 is var place
            && (uint)place < state.Seconds.Length
                ? state.Seconds[place]
                : double.NaN;
        Severity Worst(LinkId link, TimeOfWeek[] times)
        {
            var worst = Severity.Usual;
            var from = known - (times.Length - 1);
            var next = model.Neighbours.After(link.Index);
            JamTest? test = null;
            JamTest? nextTest = null;
            for (var at = 0; at < times.Length && conditions.States.ElementAtOrDefault(link.Index) is not null; at++)
            {
                var seconds = SecondsOf(link.Index, from + at);
                if (!JamTest.MayBeSlow(model.Network[link], seconds))
                {
                    continue;
                }

                test ??= new JamTest(model, link.Index, from, times);
                var severity = test.Of(at, seconds, isQueued: true);
                if (severity == Severity.Slow && SecondsOf(next, from + at) is > 0 and var onNext)
                {
                    nextTest ??= new JamTest(model, next, from, times);
                    var isBlockage = JamTest.IsBlockage(test.Deviations(at, seconds), nextTest.Deviations(at, onNext));
                    severity = isBlockage ? Severity.Jammed : severity;
                }

                worst = severity > worst ? severity : worst;
            }

            return worst;
        }

        var judged = new Dictionary<LinkId, Severity>();
        bool Take(LinkId link) => !judged.ContainsKey(link) && (judged[link] = Worst(link, moments)) != Severity.Usual;
        return model
            .Network.LinkIds.Where(link => Worst(link, recent) != Severity.Usual)
            .Select(link => QueueLinks.Joined(model, link, Take))
            .Where(links => links.Exists(link => judged[link] == Severity.Jammed))
            .SelectMany(links => links)
            .SelectMany(link => new[] { link, new LinkId(model.Neighbours.After(link.Index)) })
            .Where(link => conditions.States.ElementAtOrDefault(link.Index) is not null)
            .Distinct();
    }

    private sealed record Seen(LinkState? State, LinkSlowness Slowness);

    private sealed record Answer(
        DayModel Model,
        FiveMinutes Known,
        IReadOnlyList<LinkState?> States,
        TimeOfWeek[] Moments,
        List<Alert> Alerts
    );
}
