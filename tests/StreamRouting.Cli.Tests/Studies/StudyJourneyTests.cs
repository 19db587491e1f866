using System.Text.Json;
using static StreamRouting.TestSupport.Repository;

namespace StreamRouting.Cli.Tests.Studies;

public sealed class StudyJourneyTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public async Task Sioux_Falls_is_guided_with_no_sensors_also_after_a_restore()
    {
        var model = AssignTests.Tntp("SiouxFalls");
        string[] first = [.. model[..2], "--data-dir", folder["first"]],
            second = [.. model[..2], "--data-dir", folder["second"]];
        var profile = folder.Write("profile.csv", "start,mean,sd\n00:00,1,0.05\n12:00,1,0.05\n");
        var simulated = (
            await Tool.RunAsync([
                "simulate",
                .. first,
                .. model[2..],
                "--time-of-day",
                profile,
                "--draws",
                "100",
                "--prior",
                "--from",
                "1",
                "--to",
                "20",
                "--json",
            ])
        ).Json;
        _ = (await Tool.RunAsync(["backup", folder["backup.gz"], .. first])).Text;
        _ = (await Tool.RunAsync(["restore", folder["backup.gz"], .. second])).Text;

        var route = (
            await Tool.RunAsync(["route", "--from", "1", "--to", "20", "--alpha", "0", .. second, "--json"])
        ).Json;
        using var serve = await Served.ReadyAsync(second);
        using var watch = new Served(
            Tool.Command(
                "watch",
                "--kafka",
                await serve.KafkaAsync(),
                "--to",
                "20",
                "--node",
                "1",
                "--profile",
                "fastest"
            )
        );
        var guidance = JsonElement.Parse(await watch.LineAsync("\"next_link\""));

        // The source too lists 39 routes within a circuity of 1.5. Free flow would be 22 minutes.
        Assert.Equal(39, simulated.Number("candidates"));
        Assert.Equal(
            ("simulated", "simulated", "False"),
            (route.Text("basis"), guidance.Text("basis"), route.Text("calibrated"))
        );
        Assert.Equal(simulated.GetProperty("front")[0].Number("mean_seconds"), route.Number("mean_seconds"), 10.0);
        Assert.Equal(route.Number("mean_seconds"), guidance.Number("mean_seconds"), 10.0);
    }

    [Fact]
    public async Task An_evacuation_keeps_off_a_closed_road_and_says_when_it_cannot_be_done()
    {
        string[] state = ["--network", Example("network"), "--data-dir", folder["state"]];
        string[] command =
        [
            "evacuate",
            .. state,
            "--vehicles",
            Example("vehicles.csv"),
            "--exit",
            "work",
            "--method",
            "quickest",
            "--json",
        ];
        var open = (await Tool.RunAsync(command)).Json;
        _ = (await Tool.RunAsync(["incidents", "add", "--link", "north-work", .. state])).Text;

        var closed = (await Tool.RunAsync([.. command, "--out", folder["plan.csv"]])).Json;

        Assert.InRange(closed.Number("clear_seconds") / open.Number("clear_seconds"), 1.3, 2.5);
        Assert.DoesNotContain("north-work", File.ReadAllText(folder["plan.csv"]));
        Assert.Equal(900, AssignTests.Column(folder["plan.csv"], 2).Sum());
        Assert.Matches(
            "are left at 'home', behind the full links '(home-south|south-work)'",
            (await Tool.RunAsync([.. command, "--within-minutes", "25"])).Refusal
        );
    }

    [Fact]
    public async Task Counts_that_contradict_each_other_are_named_by_file_and_line()
    {
        var flows = folder.Write(
            "flows.csv",
            "sensor_id,time,speed_kph,flow\nn1,2026-03-02T07:00,70,100\nn1,2026-03-02T07:30,70,20\n"
        );
        var counts = folder.Write(
            "counts.csv",
            "link_id,start,end,count,sd\nnorth-work,2026-03-02T07:00,2026-03-02T08:00,90,3\n"
        );

        var result = (
            await Tool.RunAsync(
                "estimate",
                "--network",
                Example("network"),
                "--demand",
                Example("departures.csv"),
                "--counts",
                flows,
                "--counts",
                counts,
                "--period-minutes",
                "60",
                "--max-delay-minutes",
                "4",
                "--tolerance",
                "0",
                "--link",
                "home-south",
                "--json"
            )
        ).Json;

        // 60 ± 3 go in and 90 ± 3 come out, so 75 of the 200 take the north road.
        var first = result.GetProperty("contradictions").EnumerateArray().Single(each => each.Number("read") == 60);
        Assert.Equal($"the count on link 'home-north' from 07:00 to 08:00 ({flows}, line 2)", first.Text("name"));
        Assert.Contains($"({counts}, line 2)", first.GetProperty("against")[0].GetString());
        var south = result.GetProperty("links")[0];
        Assert.Equal(
            [75, 125, 125],
            [first.Number("corrected"), south.Number("least"), south.Number("greatest")],
            (x, y) => Math.Abs(x - y) < 0.3
        );
    }

    public void Dispose() => folder.Dispose();
}
