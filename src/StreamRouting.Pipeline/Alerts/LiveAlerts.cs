using StreamRouting.Client;
using StreamRouting.Core.Alerts;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Alerts;

/// <summary>The alerts of a process's present view, under the ids that were published. It is safe to share.</summary>
internal sealed class LiveAlerts(Store store) : IDisposable
{
    private readonly SemaphoreSlim turn = new(1);
    private readonly AlertFinder finder = new(
        async (link, dates) => new LinkHistory(link, (await store.Cells.ReadAsync(link, dates)).Days)
    );
    private (IReadOnlyList<Alert>? Alerts, IReadOnlyList<Incident>? Incidents) worded;
    private List<AlertMessage> inForce = [];

    /// <summary>Those in force, and then those that have just ended.</summary>
    public async Task<List<AlertMessage>> StandingAsync(
        ConditionsSnapshot view,
        IReadOnlyList<AlertMessage> published,
        CancellationToken cancellation
    )
    {
        var conditions = view.Conditions;
        var known = LinkState.KnownAt(conditions.Now, view.Metadata.Clock.EventTime);
        await turn.WaitAsync(cancellation);
        try
        {
            var alerts = await finder.FindAsync(conditions, known);
            if (worded != (alerts, conditions.Incidents))
            {
                inForce = AlertMessages.InForce(alerts, store.Network, conditions.Incidents);
                worded = (alerts, conditions.Incidents);
            }

            return AlertMessages.Continue(published, inForce, known.Start.InLocal(store.Network.TimeZone));
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();
}
