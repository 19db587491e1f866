using System.Text;
using NodaTime;
using StreamRouting.Client;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class ClosureTests
{
    private const string Closure = """{"incident_id":"x","links":["BD"],"end":"2012-05-01T08:50"}""";

    [Theory]
    [InlineData("09:00", 60)]
    [InlineData("07:00", -60)]
    public async Task Wrong_clocks_are_named_and_do_not_end_a_closure(string time, int minutes)
    {
        using var town = new WorkerDriver();
        town.Ingest(Snapshot("2012-05-01T08:00"));
        town.Pipe<IncidentWorker>(town.Topics.Incidents, Closure);

        town.Plan(town.Ingest(Reading("AB", $"2012-05-01T{time}", 75), Reading("BD", $"2012-05-01T{time}", 75)));

        Assert.Equal("AC", town.TakeAdviceAtA()?.Text("next_link"));
        var head = await town.Store.Metadata.ReadAsync();
        Assert.Equal(Roads.At("2012-05-01T08:00"), head.Now());
        Assert.Equal(
            new Dictionary<string, Duration>
            {
                ["AB"] = Duration.FromMinutes(minutes),
                ["BD"] = Duration.FromMinutes(minutes),
            },
            await town.Store.Clocks.WrongAsync(head)
        );
    }

    [Fact]
    public async Task What_is_reported_while_a_recording_runs_on_holds_for_commands_and_when_it_resumes()
    {
        using var town = new WorkerDriver(options => options with { Serves = true });
        town.Ingest(Snapshot("2012-05-01T08:00"));
        town.Pipe<IncidentWorker>(town.Topics.Incidents, """{"incident_id":"over","links":["CD"]}""");
        await town.Get<Supervisor>().WatchStoreAsync();
        town.Advance(9);
        town.Pipe<IncidentWorker>(
            town.Topics.Incidents,
            Closure,
            """{"incident_id":"over","cancelled":true}""",
            """{"incident_id":"planned","links":["AC"],"start":"2012-05-01T08:00:05"}"""
        );
        Assert.Equal(["planned", "x"], await InForceAsync());

        town.Ingest(Snapshot("2012-05-01T08:00:01"));

        Assert.Equal(["x"], await InForceAsync());

        async Task<IEnumerable<string>> InForceAsync()
        {
            var now = await StoredTraffic.SteadyNowAsync(town.Store);
            return (await town.Store.Incidents.ReadAsync())
                .Where(each => each.Start <= now && now < each.End)
                .Select(each => each.Id);
        }
    }

    [Theory]
    [InlineData("\"source\":\"police\",\"cancelled\":false", null)]
    [InlineData("\"speed_kph\":null,\"speed_mph\":null,\"closed\":true", null)]
    [InlineData("\"lanes_blocked\":\"all\"", null)]
    [InlineData("\"speed_mph\":20", 32.18688)]
    [InlineData("\"speed_kph\":20,\"delay\":5", 20.0)]
    public void An_incident_has_the_effect_that_it_states(string fields, double? kph) =>
        Assert.Equal(kph ?? -1, Parse(fields).Value!.SpeedKph ?? -1, tolerance: 1e-9);

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0.35)]
    [InlineData(3, 0.13)]
    public void Blocked_lanes_slow_a_road_whose_lanes_are_not_known(int blocked, double share) =>
        Assert.Equal(
            share * Roads[Roads.FindLink("BD")!.Value].FreeSpeed.Kph,
            Parse($"\"lanes_blocked\":{blocked}").Value!.SpeedKph
        );

    [Theory]
    [InlineData("speed", "20")]
    [InlineData("speedKph", "20")]
    [InlineData("lanes_closed", "1")]
    [InlineData("delay_minutes", "5")]
    [InlineData("closed", "false")]
    [InlineData("canceled", "true")]
    [InlineData("speed_mph", "\"20\"")]
    [InlineData("speed_mph", "1e999")]
    [InlineData("lanes_blocked", "-1")]
    public void An_effect_that_is_not_understood_is_refused_by_name(string name, string value) =>
        Assert.Contains(name, Parse($"\"{name}\":{value}").Rejection!.Detail);

    private static Validated<IncidentMessage> Parse(string fields) =>
        IncidentJson.Parse(Encoding.UTF8.GetBytes($$"""{"incident_id":"x","links":["BD"],{{fields}}}"""), Roads)
            is var read
        && read.Value is { } report
            ? IncidentReports.Place(report, Roads)
            : read;
}
