using NodaTime;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Gateway.Choices;

/// <summary>
/// What the pipeline knows, as the analyses read it: the forecast for a departure, and the aligned history before it.
/// </summary>
internal sealed class StoredTraffic(Store store, Router router, ConditionSource source)
{
    private const long MaxKeptTimes = 30_000_000;
    private const int LinksAtOnce = 32;

    // Past days change only with a backfill or an incident, so they are read once for as long as the model would stand.
    private volatile Kept kept = new("", []);

    /// <summary>What was known at a time in the user's words, or with null at present.</summary>
    public async Task<Conditions> AtAsync(string? at, CancellationToken cancellation)
    {
        var today = store.Calendar.DateOf(await source.NowAsync());
        return await source.AtAsync(at is null ? null : IsoTime.ParseQuestion(at, store.Calendar.Zone, today), cancellation);
    }

    public TripStart StartOn(Conditions conditions)
    {
        var forecast = router.ForecastFor(conditions, conditions.Now);
        return new TripStart(forecast, forecast.ClockAt(conditions.Now), store.Calendar.ClockIndex(forecast.First));
    }

    /// <summary>The same healthy cells from which the stored PMFs are pooled, of the days like that of the departure.</summary>
    public async Task<AlignedHistory> HistoryAsync(
        Conditions conditions, IEnumerable<LinkId> links, CancellationToken cancellation)
    {
        var (head, date) = (await store.Head.ReadAsync(), store.Calendar.DateOf(conditions.Now));
        var days = AlignedHistory.DaysLike(date, head.Days.Keys, store.Calendar);
        if (days.Count == 0)
        {
            return AlignedHistory.None;
        }

        var basis = $"{date} {store.Models.BasisOf(date, head, conditions.Incidents)}";
        var known = new Dictionary<LinkId, float[]>(kept is var last && last.Basis == basis ? last.Seconds : []);
        var missing = links.Where(link => !known.ContainsKey(link)).ToList();
        var size = (long)(known.Count + missing.Count) * days.Count * LocalDay.UsualLength;
        Analysis.Method.Require((size <= 10 * MaxKeptTimes,
            $"The trip's corridor has {size:N0} recorded times, and the limit is {10 * MaxKeptTimes:N0}. Narrow the detour."));

        // A detector's health depends on the day before, which may be of another type.
        List<LocalDate> read =
            [.. days.SelectMany(day => new[] { day.PlusDays(-1), day }).Distinct().Where(head.Days.ContainsKey)];
        foreach (var some in missing.Chunk(LinksAtOnce))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var stored in await Task.WhenAll(some.Select(link => store.Cells.ReadAsync(link, read))))
            {
                var recorded = UsableTimes.Of(store.Network, new LinkHistory(stored.Link, stored.Days), conditions.Incidents);
                known[stored.Link] = AlignedHistory.Align(recorded, days, store.Calendar);
            }
        }

        kept = size <= MaxKeptTimes ? new Kept(basis, known) : kept;
        return new AlignedHistory(days.Count, known);
    }

    private sealed record Kept(string Basis, Dictionary<LinkId, float[]> Seconds);
}
