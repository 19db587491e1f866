using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Planning;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class ConditionsWorkerTests
{
    [Fact]
    public void An_older_state_that_arrives_late_is_ignored()
    {
        using var town = new WorkerDriver();
        var older = town.Ingest(Reading("AB", "2012-05-01T08:00", 60));
        var newer = town.Ingest(Reading("AB", "2012-05-01T08:01", 30));

        Assert.Equal(90, StateOf(town.Snapshot([.. newer, .. older]), "AB")?.Seconds.Single());
    }

    [Fact]
    public void A_write_through_another_broker_is_loaded_after_a_quiet_second()
    {
        using var town = new WorkerDriver();
        town.Ingest(Reading("CD", "2012-05-01T08:00", 30));
        Assert.Null(StateOf(town.Snapshot(), "CD"));

        town.Advance(1.1);

        Assert.Equal(120, StateOf(town.Snapshot(), "CD")?.Seconds.Single());
    }

    [Fact]
    public void After_a_jump_of_event_time_the_states_are_loaded_again_although_the_feed_never_pauses()
    {
        using var town = new WorkerDriver();
        town.Snapshot(town.Ingest(Snapshot("2012-05-01T08:00")));
        town.Ingest(Snapshot("2012-05-01T09:00", onBD: 10));

        Assert.Equal(48, StateOf(Busy(town, seconds: 9), "BD")?.Seconds[^1]);
        Assert.Equal(360, StateOf(Busy(town, seconds: 2), "BD")?.Seconds[^1]);
        Assert.True(town.Snapshot().IsSettled);
    }

    [Fact]
    public void A_write_through_another_broker_is_loaded_within_five_minutes_on_a_busy_feed_and_other_links_are_not_replanned()
    {
        using var town = new WorkerDriver();
        var unchanged = StateOf(town.Snapshot(town.Ingest(Snapshot("2012-05-01T08:55"))), "CD");
        town.Ingest(Reading("BD", "2012-05-01T09:00", 10));

        Assert.Equal(48, StateOf(Busy(town, seconds: 295, every: 5), "BD")?.Seconds[^1]);
        var reloaded = Busy(town, seconds: 6);

        Assert.Equal(360, StateOf(reloaded, "BD")?.Seconds[^1]);
        Assert.NotNull(unchanged);
        Assert.Same(unchanged, StateOf(reloaded, "CD"));
    }

    [Fact]
    public async Task A_backfill_that_never_pauses_is_learnt_from_after_a_minute()
    {
        using var town = new WorkerDriver();
        var models = town.Get<ConditionsWorker>().Models;
        town.Snapshot(town.Ingest(Snapshot("2012-05-08T08:00")));
        ConditionsSnapshot Backfill()
        {
            town.Advance(0.5);
            return town.Snapshot(town.Ingest(Reading("AB", "2012-05-01T08:00", 60)));
        }

        Assert.All(Enumerable.Range(0, 121).Select(_ => Backfill()).ToList(), view =>
            Assert.Equal(0, view.Conditions.Model.HistoryDays)
        );
        Assert.Null(models.Fitting);
        Backfill();
        await (models.Fitting ?? Task.CompletedTask);

        Assert.Equal(1, Backfill().Conditions.Model.HistoryDays);
    }

    private static LinkState? StateOf(ConditionsSnapshot view, string link) =>
        view.Conditions.States[Roads.LinkNamed(link).Index];

    /// <summary>A new state of AB in every batch.</summary>
    private static ConditionsSnapshot Busy(WorkerDriver town, int seconds, double every = 0.5) =>
        Enumerable
            .Range(0, (int)(seconds / every))
            .Select(_ =>
            {
                town.Advance(every);
                return town.Snapshot(town.Ingest(Reading("AB", "2012-05-01T09:00", 60)));
            })
            .ToList()[^1];
}
