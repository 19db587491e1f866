using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Planning;

/// <summary>
/// Supplies what was known at a moment: the present from the live view, where there is one, and the rest from the
/// store.
/// </summary>
internal sealed class StoredTraffic(Store store, ConditionsWorker? live = null) : ITrafficSource, IDisposable
{
    private const int ModelsKept = 4;

    // While readings flow, the model of a later date is outdated by each one. It is not fitted again more often than
    // this.
    private static readonly TimeSpan BetweenFits = TimeSpan.FromMinutes(5);

    // One at a time, because another date may mean reading all history and fitting a model.
    private readonly SemaphoreSlim turn = new(1);
    private readonly List<(DayModel Model, string Basis, long FittedAt)> models = [];

    public RoadNetwork Network => store.Network;

    public TrafficCalendar Calendar => store.Calendar;

    /// <summary>
    /// The live view stops while Redis is away. After a short while it is better to give no advice than old advice.
    /// </summary>
    public Conditions Present =>
        live?.Current switch
        {
            null => throw new UnavailableException("The process is starting."),
            var view when store.Time.GetElapsedTime(view.TakenAt).TotalSeconds > GuidanceMessages.TtlSeconds =>
                throw new UnavailableException(
                    "The traffic conditions are out of date, because Redis does not answer."
                ),
            var view => view.Conditions,
        };

    public async ValueTask<Instant> NowAsync() => live is null ? await SteadyNowAsync(store) : Present.Now;

    /// <summary>The conditions at <paramref name="time"/>, or with null at present.</summary>
    public async ValueTask<Conditions> AtAsync(Instant? time, CancellationToken cancellation)
    {
        if (time is null && live is not null)
        {
            return Present;
        }

        await turn.WaitAsync(cancellation);
        try
        {
            var head = await store.Metadata.ReadAsync();
            var incidents = await store.Incidents.ReadAsync();
            var now = time ?? SteadyNow(head, incidents);
            incidents = await store.History.IncidentsAsync(store.Calendar.DateOf(now), head);
            var model = ModelAsync(store.Calendar.DateOf(now), head, incidents, cancellation);
            var states = await store.LinkStatesAsync(LinkState.KnownAt(now, head.Clock.EventTime), head);
            var conditions = new Conditions(await model, now, [.. states.Select(link => link.State)], incidents);
            return conditions with
            {
                Drift = await store.Drives.DriftAsync(new DriftEstimator(conditions.Model), conditions),
            };
        }
        finally
        {
            turn.Release();
        }
    }

    public async Task<HistorySummary> SummaryAsync()
    {
        var head = await store.Metadata.ReadAsync();
        return new HistorySummary([.. head.Days.Keys], head.SlotMinutes, head.Clock.EventTime)
        {
            Archived = [.. await store.Archive.DatesAsync(head)],
        };
    }

    public async Task<IReadOnlyDictionary<string, Duration>> WrongClocksAsync() =>
        await store.Clocks.WrongAsync(await store.Metadata.ReadAsync());

    public async Task<string> RevisionOfAsync(Conditions conditions) =>
        store.Models.BasisOf(Calendar.DateOf(conditions.Now), await store.Metadata.ReadAsync(), conditions.Incidents);

    public async Task<LinkHistory> ReadAsync(LinkId link, IReadOnlyList<LocalDate> dates) =>
        await store.History.ReadAsync(link, dates, await store.Metadata.ReadAsync());

    public async IAsyncEnumerable<LinkHistory> ReadAllAsync(IReadOnlyList<LocalDate> dates)
    {
        var head = await store.Metadata.ReadAsync();
        await using var observed = store.History.ReadObservedAsync(dates, head).GetAsyncEnumerator();
        var more = await observed.MoveNextAsync();
        foreach (var link in Network.LinkIds)
        {
            var isObserved = more && observed.Current.Link == link;
            yield return new LinkHistory(link, isObserved ? observed.Current.Days : []);
            more = isObserved ? await observed.MoveNextAsync() : more;
        }
    }

    public void Dispose() => turn.Dispose();

    /// <summary>
    /// Now, but for a recording only in whole intervals, so that a command gives the same answer twice. It is never
    /// before the start or end of an incident that has come.
    /// </summary>
    public static async Task<Instant> SteadyNowAsync(Store store) =>
        SteadyNow(await store.Metadata.ReadAsync(), await store.Incidents.ReadAsync());

    private static Instant SteadyNow(StoreMetadata head, IReadOnlyList<Core.Incidents.Incident> incidents) =>
        head.Clock is { IsLive: false, EventTime: { } time }
            ? incidents
                .SelectMany(incident => new[] { incident.Start, incident.End })
                .Where(moment => moment <= head.Now())
                .Append(time + Duration.FromMinutes(5 * (long)((head.Now() - time).TotalMinutes / 5)))
                .Max()
            : head.Now();

    private async Task<DayModel> ModelAsync(
        LocalDate date,
        StoreMetadata head,
        IReadOnlyList<Core.Incidents.Incident> incidents,
        CancellationToken cancellation
    )
    {
        var basis = store.Models.BasisOf(date, head, incidents);
        var isAhead = date > store.Calendar.DateOf(head.Now()) && head.Clock.IsLive;
        var kept = models.Find(each =>
            each.Model.Date == date
            && (each.Basis == basis || (isAhead && store.Time.GetElapsedTime(each.FittedAt) < BetweenFits))
        );
        if (kept.Model is null)
        {
            kept = (await store.Models.GetAsync(date, head, incidents, cancellation), basis, store.Time.GetTimestamp());
            models.Insert(0, kept);
            models.RemoveRange(Math.Min(ModelsKept, models.Count), Math.Max(0, models.Count - ModelsKept));
        }

        return kept.Model;
    }
}
