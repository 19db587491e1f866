using System.Text.Json;
using StreamRouting.Pipeline.Alerts;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Workers;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class AlertWorkerTests : IDisposable
{
    private readonly WorkerDriver town = new();

    public void Dispose() => town.Dispose();

    [Fact]
    public async Task An_alert_keeps_its_id_as_its_head_moves_and_another_planner_takes_over_and_then_ends()
    {
        town.Ingest([
            .. Snapshot("2012-05-01T08:00"),
            .. Snapshot("2012-05-02T08:00"),
            .. Snapshot("2012-05-03T07:55"),
        ]);
        town.Get<ConditionsWorker>().Start([0], WorkerDriver.Cancellation);
        town.Snapshot();
        town.Advance(2);
        town.Snapshot();
        await (town.Get<ConditionsWorker>().Models.Fitting ?? Task.CompletedTask);
        Assert.Empty(Publish());

        var raised = Assert.Single(
            Publish(Reading("CA", "2012-05-03T08:00", 10), Reading("AB", "2012-05-03T08:00", 10))
        );
        Schemas.Check("alerts", raised);
        Assert.Equal(
            ("AB", 2000, "sources"),
            (raised.Text("head_link"), raised.Number("queue_metres"), raised.Text("confirmed_by"))
        );
        Assert.Equal(JsonValueKind.Null, raised.GetProperty("end").ValueKind);
        Assert.Empty(Publish());

        town.Pipe<IncidentWorker>(town.Topics.Incidents, """{"incident_id":"crash","links":["BD"],"speed_kph":10}""");
        var grown = Assert.Single(Publish(Reading("BD", "2012-05-03T08:00", 10)));
        Assert.Equal(
            (raised.Text("alert_id"), "BD", "crash"),
            (grown.Text("alert_id"), grown.Text("head_link"), grown.Text("incident_id"))
        );

        Assert.Empty(Publish([.. Snapshot("2012-05-03T08:05"), .. Snapshot("2012-05-03T08:10")]));
        var ended = Assert.Single(Publish([.. Snapshot("2012-05-03T08:15")]));
        Assert.Equal(
            (raised.Text("alert_id"), "2012-05-03T08:05:00-07:00"),
            (ended.Text("alert_id"), ended.Text("end"))
        );
        Assert.Empty(Publish());
    }

    // By a new worker each time, which knows only what is stored.
    private List<JsonElement> Publish(params string[] readings)
    {
        using var worker = new AlertWorker(
            town.Get<WorkerContext>(),
            town.Get<ConditionsWorker>(),
            town.Get<DestinationWorker>()
        );
        worker.Process(town.Snapshot(town.Ingest(readings)), town, sendsAll: false, WorkerDriver.Cancellation);
        return town.TakeJson(town.Topics.Alerts);
    }
}
