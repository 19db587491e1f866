using NodaTime;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries;

/// <summary>Reads links' times on the days like that of a departure, and keeps them for the next question.</summary>
internal sealed class AlignedHistoryReader(ITrafficSource traffic)
{
    private const long MaxKeptTimes = 30_000_000;
    private const int LinksAtOnce = 32;

    // Past days change only with a backfill or an incident, so they are read once for as long as the model would stand.
    private volatile Kept kept = new("", []);

    /// <summary>
    /// The same healthy cells from which the stored PMFs are pooled, of the days like that of the departure.
    /// </summary>
    public async Task<AlignedHistory> ReadAsync(
        Conditions conditions,
        IEnumerable<LinkId> links,
        CancellationToken cancellation
    )
    {
        var stored = (await traffic.SummaryAsync()).Dates;
        var date = traffic.Calendar.DateOf(conditions.Now);
        var days = AlignedHistory.DaysLike(date, stored, traffic.Calendar);
        if (days.Count == 0)
        {
            return AlignedHistory.None;
        }

        var basis = $"{date} {await traffic.RevisionOfAsync(conditions)}";
        var known = new Dictionary<LinkId, float[]>(kept is var last && last.Basis == basis ? last.Seconds : []);
        var missing = links.Where(link => !known.ContainsKey(link)).ToList();
        var size = (long)(known.Count + missing.Count) * days.Count * LocalDay.UsualLength;
        Analysis.Method.Require(
            (
                size <= 10 * MaxKeptTimes,
                $"The trip's corridor has {size:N0} recorded times, and the limit is {10 * MaxKeptTimes:N0}. "
                    + "Narrow the detour."
            )
        );

        // A detector's health depends on the day before, which may be of another type.
        List<LocalDate> read =
        [
            .. days.SelectMany(day => new[] { day.PlusDays(-1), day }).Distinct().Where(stored.Contains),
        ];
        foreach (var some in missing.Chunk(LinksAtOnce))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var history in await Task.WhenAll(some.Select(link => traffic.ReadAsync(link, read))))
            {
                var recorded = UsableTimes.Of(traffic.Network, history, conditions.Incidents);
                known[history.Link] = AlignedHistory.Align(recorded, days, traffic.Calendar);
            }
        }

        kept = size <= MaxKeptTimes ? new Kept(basis, known) : kept;
        return new AlignedHistory(days.Count, known);
    }

    private sealed record Kept(string Basis, Dictionary<LinkId, float[]> Seconds);
}
