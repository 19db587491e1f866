using System.Text;
using System.Text.Json;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Workers;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class IngestWorkerTests
{
    [Fact]
    public void Locate_keys_a_reading_by_its_link_and_judges_the_future_by_its_own_clock()
    {
        using var town = new WorkerDriver();
        var reading = Reading("AB", "2026-01-03T00:00:00Z", 60);

        town.Pipe<LocateWorker>(town.Topics.Readings, reading);
        var rejected = Assert.Single(town.TakeJson(town.Topics.Rejected));
        Assert.Equal("impossible_time", rejected.Text("reason"));
        Assert.Equal(town.Clock.GetUtcNow(), rejected.GetProperty("rejected_at").GetDateTimeOffset());
        Assert.Empty(town.Take(town.Topics.LinkSpeeds));

        town.Advance(2 * 86_400);
        town.Pipe<LocateWorker>(town.Topics.Readings, reading);
        var located = Assert.Single(town.Take(town.Topics.LinkSpeeds));
        Assert.Equal("AB", Encoding.UTF8.GetString(located.Key!));
        Assert.Equal("[60000]", JsonElement.Parse(located.Value).Text("paces"));
    }

    [Fact]
    public void Locate_keys_fixes_by_vehicle_and_sends_the_last_paces_once_the_partition_is_silent()
    {
        using var town = new WorkerDriver(network: TestMap.Draw("A---B---C---D"));
        var start = Roads.At("2012-05-01T08:00").ToDateTimeOffset();
        town.Pipe<LocateWorker>(
            town.Topics.Readings,
            Enumerable
                .Range(0, 25)
                .Select(at =>
                    JsonSerializer.Serialize(
                        new
                        {
                            vehicle_id = "bus",
                            time = start.AddSeconds(10 * at),
                            lat = 34,
                            lon = -118 + (0.00108 * at),
                        }
                    )
                )
        );
        var rekeyed = town.Take(town.Topics.Readings);
        Assert.Equal(Enumerable.Repeat("bus", 25), rekeyed.Select(record => Encoding.UTF8.GetString(record.Key!)));
        town.Pipe<LocateWorker>(rekeyed);
        town.Take(town.Topics.LinkSpeeds);
        Assert.False(town.Get<LocateWorker>().HasPendingWork);

        town.Advance(3600);
        Assert.True(town.Get<LocateWorker>().HasPendingWork);
        town.Pipe<LocateWorker>([]);

        Assert.Contains("CD", town.TakeJson(town.Topics.LinkSpeeds).Select(message => message.Text("link_id")));
        Assert.False(town.Get<LocateWorker>().HasPendingWork);
    }

    [Fact]
    public void Aggregate_announces_the_mean_time_and_counts_a_repeated_reading_once()
    {
        using var town = new WorkerDriver();
        town.Ingest(Reading("AB", "2012-05-01T08:00", 60), Reading("AB", "2012-05-01T08:01", 30));

        var state = JsonElement.Parse(Assert.Single(town.Ingest(Reading("AB", "2012-05-01T08:01", 30))).Value);

        Assert.Equal("[90]", state.Text("seconds"));
        Assert.Equal(town.Clock.GetUtcNow().ToUnixTimeMilliseconds() + 1, state.Number("revision"));
    }

    [Fact]
    public void Aggregate_rejects_what_Locate_could_not_have_sent()
    {
        using var town = new WorkerDriver();

        town.Pipe<AggregateWorker>(
            town.Topics.LinkSpeeds,
            "{}",
            """{"link_id":"XY","sent_at":0,"times":[1335884400000],"paces":[60000]}"""
        );

        Assert.Equal(
            ["bad_field", "unknown_link"],
            town.TakeJson(town.Topics.Rejected).Select(each => each.Text("reason"))
        );
        Assert.Empty(town.Take(town.Topics.LinkStates));
    }

    [Fact]
    public async Task An_incident_with_no_times_lasts_an_hour_from_now_and_ends_when_cancelled()
    {
        using var town = new WorkerDriver();
        town.Pipe<IncidentWorker>(
            town.Topics.Incidents,
            """{"incident_id":"i","links":["BD"]}""",
            """{"incident_id":"j","links":["XY"]}"""
        );
        var reported = Assert.Single(await town.Store.Incidents.ReadAsync());

        town.Advance(600);
        town.Pipe<IncidentWorker>(town.Topics.Incidents, """{"incident_id":"i","cancelled":true}""");

        Assert.Equal(60, (reported.End - reported.Start).TotalMinutes);
        Assert.Equal(10, (Assert.Single(await town.Store.Incidents.ReadAsync()).End - reported.Start).TotalMinutes);
        Assert.Equal("unknown_link", Assert.Single(town.TakeJson(town.Topics.Rejected)).Text("reason"));
    }

    [Fact]
    public async Task Retention_deletes_expired_days_at_once_and_refreshes_PMFs_after_its_rest()
    {
        using var town = new WorkerDriver(options => options with { HistoryDays = 2 });
        var retention = town.Get<RetentionWorker>();
        Array.ForEach([1, 2, 3], day => town.Ingest(Snapshot($"2012-05-0{day}T08:00", onBD: 10 * day)));

        retention.Step(Cancellation);
        Assert.Equal(
            ["2012-05-02", "2012-05-03"],
            (await town.Store.Redis.ReadAllAsync(town.Store.Keys.Days)).Select(day => $"{day.Name}").Order()
        );
        Assert.Empty(await town.Store.Redis.ReadAllAsync(town.Store.Keys.Pmf("BD")));

        town.Advance(16);
        retention.Step(Cancellation);
        Assert.Equal(
            """{"08:00":[[120,1],[180,1]]}""",
            (await town.Store.Redis.ReadAsync(town.Store.Keys.Pmf("BD"), "weekday"))[0]
        );
    }

    [Fact]
    public void The_supervisor_logs_each_reason_for_rejection_at_most_once_a_minute()
    {
        using var town = new WorkerDriver();
        foreach (var seconds in new[] { 0, 30, 31 })
        {
            town.Advance(seconds);
            town.Pipe<LocateWorker>(town.Topics.Readings, "not json");
            town.Get<Supervisor>().LogRejections();
        }

        Assert.Equal(
            ["Rejected 1", "Rejected 2"],
            town.Log.Where(line => line.Id == 6).Select(line => line.Text[..10])
        );
    }

    [Fact]
    public async Task A_recording_runs_on_only_while_it_is_served_and_a_restart_goes_on_from_there()
    {
        using var town = new WorkerDriver(options => options with { Serves = true });
        town.Ingest(Snapshot("2012-05-01T08:00"));
        await town.Get<Supervisor>().WatchStoreAsync();

        town.Advance(9);
        Assert.Equal(Roads.At("2012-05-01T08:00:09"), (await town.Store.Metadata.ReadAsync()).Now());
        town.Advance(3600);
        Assert.Equal(Roads.At("2012-05-01T08:00:10"), (await town.Store.Metadata.ReadAsync()).Now());
        await town.Get<Supervisor>().WatchStoreAsync();
        town.Advance(5);
        Assert.Equal(Roads.At("2012-05-01T08:00:15"), (await town.Store.Metadata.ReadAsync()).Now());
    }
}
