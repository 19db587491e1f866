using System.Text;
using StreamRouting.Pipeline.Planning;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class PlanWorkerTests
{
    [Fact]
    public void A_jam_turns_the_advice_and_while_nothing_changes_only_heartbeats_follow()
    {
        using var town = new WorkerDriver();
        town.Plan(town.Ingest(Snapshot("2012-05-01T08:00")));
        Assert.Equal("AB", town.TakeAdviceAtA()?.Text("next_link"));
        town.Plan(town.Ingest(Snapshot("2012-05-01T08:05", onBD: 8)));
        Assert.Equal("AC", town.TakeAdviceAtA()?.Text("next_link"));
        town.Take(town.Topics.Heartbeats);

        town.Advance(7);
        town.Plan();
        Assert.Empty(town.Take(town.Topics.Heartbeats));
        town.Advance(1);
        town.Plan();

        Assert.Equal(
            [town.Clock.GetUtcNow(), town.Clock.GetUtcNow()],
            town.TakeJson(town.Topics.Heartbeats).Select(beat => beat.GetProperty("published_at").GetDateTimeOffset())
        );
        Assert.Empty(town.Take(town.Topics.Guidance));
    }

    [Fact]
    public void A_registered_destination_is_guided_for_its_time_and_then_gets_tombstones()
    {
        using var town = new WorkerDriver(options => options with { Destinations = [], MaxDestinations = 1 });
        town.Pipe<DestinationWorker>(town.Topics.Destinations, """{"node":"D","ttl_seconds":60}""", """{"node":"B"}""");
        town.Plan();
        var guided = town.Take(town.Topics.Guidance).ConvertAll(record => Encoding.UTF8.GetString(record.Key!));
        Assert.Contains("reliable/D/A", guided);
        Assert.Equal("too_many", Assert.Single(town.TakeJson(town.Topics.Rejected)).Text("reason"));

        town.Advance(59);
        town.Plan();
        Assert.DoesNotContain(town.Take(town.Topics.Guidance), record => record.Value is []);
        town.Advance(2);
        town.Plan();

        Assert.Equal(
            guided.Order(),
            town.Take(town.Topics.Guidance)
                .Where(record => record.Value is [])
                .Select(record => Encoding.UTF8.GetString(record.Key!))
                .Order()
        );
    }

    [Fact]
    public async Task A_planner_that_is_fenced_off_sends_nothing_and_claims_again_only_after_a_rest()
    {
        using var town = new WorkerDriver();
        town.Plan(town.Ingest(Snapshot("2012-05-01T08:00")));
        town.Take(town.Topics.Guidance);
        await town.Store.Guidance.ClaimAsync("D", "another");

        town.Plan(town.Ingest(Snapshot("2012-05-01T08:05", onBD: 8)));
        town.Advance(2);
        town.Plan();
        town.Plan();
        Assert.Empty(town.Take(town.Topics.Guidance));
        town.Advance(2);
        town.Plan();

        Assert.Equal("AC", town.TakeAdviceAtA()?.Text("next_link"));
    }
}
