using static StreamRouting.TestSupport.Repository;

namespace StreamRouting.Cli.Tests.Studies;

/// <summary>Inputs that are awkward, and valid, or that would do harm if they were taken.</summary>
public sealed class StudyInputTests : IDisposable
{
    private static readonly string[] Town = ["--network", Example("network")];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_step_of_an_estimate_suits_short_links_and_one_that_does_not_is_warned_of()
    {
        // Ten links of 10 s.
        string[] command =
        [
            "estimate",
            "--json",
            "--network",
            SmallNetwork.Write(folder, [.. Enumerable.Range(0, 10).Select(at => $"l{at},n{at},n{at + 1},0.1667,0")]),
            "--demand",
            folder.Write("demand.csv", "from,to,depart,vehicles\nn0,n10,2026-03-02T07:00,10\n"),
            "--trip-times",
            folder.Write("times.csv", "from,to,depart,seconds\nn0,n10,2026-03-02T07:00,130\n"),
        ];

        var usual = await Tool.RunAsync(command);
        var coarse = await Tool.RunAsync([.. command, "--step", "60"]);

        Assert.Equal(
            (5, 0),
            (usual.Json.Number("step_seconds"), usual.Json.GetProperty("contradictions").GetArrayLength())
        );
        Assert.DoesNotContain("warning", usual.Error);
        Assert.Contains("from 100 to 600 s", coarse.Error);
    }

    [Fact]
    public async Task A_count_that_began_before_the_first_departure_is_used()
    {
        var demand = folder.Write("demand.csv", "from,to,depart,vehicles\nhome,work,2026-03-02T07:02,200\n");

        var result = await Tool.RunAsync([
            "estimate",
            .. Town,
            "--demand",
            demand,
            "--counts",
            Example("counts.csv"),
            "--json",
        ]);

        Assert.Equal(2, result.Json.Number("readings"));
    }

    [Theory]
    [InlineData("--demand", "from,to,volume\nhome,work,10\n", "pairs")]
    [InlineData("--counts", "link_id,start,end,count\nhome-north,2026-03-02T07:00,2026-03-02T08:00,120\n", "readings")]
    [InlineData("--counts", "sensor_id,time,speed_kph,flow\nn1,2026-03-02T07:00,70,100\n", "readings")]
    public async Task A_table_may_come_through_a_pipe(string option, string text, string counted)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "A pipe has no path there.");
        string[] command = option == "--demand" ? ["assign"] : ["estimate", "--demand", Example("departures.csv")];

        var result = await Tool.RunAsync(Tool.Command([.. command, .. Town, option, "/dev/stdin", "--json"]), text);

        Assert.Equal(1, result.Json.Number(counted));
    }

    [Fact]
    public async Task A_point_that_may_mark_thousands_is_not_guessed_at()
    {
        Task<Finished> AssignAsync(string back) =>
            Tool.RunAsync([
                "assign",
                .. Town,
                "--demand",
                folder.Write("demand.csv", $"from;to;volume\nhome;work;4.000\nwork;home;{back}\n"),
            ]);

        Assert.Contains("line 2: volume is '4.000', where the point could mark", (await AssignAsync("1.000")).Refusal);
        Assert.Contains("4,002 trips", (await AssignAsync("2,0")).Text);
        Assert.Contains(" 6 trips", (await AssignAsync("2.0")).Text);
    }

    [Fact]
    public async Task Counts_that_name_no_link_are_refused_for_that()
    {
        var counts = folder.Write("counts.csv", "start,end,count\n2026-03-02T07:00,2026-03-02T08:00,120\n");

        Assert.Contains(
            "link_id",
            (
                await Tool.RunAsync(["estimate", .. Town, "--demand", Example("departures.csv"), "--counts", counts])
            ).Refusal
        );
    }

    [Theory]
    [InlineData("network/../demand.csv", "--demand")]
    [InlineData("network/link.csv", "--network")]
    public async Task A_result_does_not_overwrite_an_input(string output, string input)
    {
        var network = SmallNetwork.Write(folder, "ab,a,b,1,0");
        var demand = folder.Write("demand.csv", "from,to,volume\na,b,10\n");

        var run = await Tool.RunAsync("assign", "--network", network, "--demand", demand, "--out", folder[output]);

        Assert.Contains($"also given as {input}", run.Refusal);
    }

    [Fact]
    public async Task Warm_starts_of_mixed_drivers_list_each_route_once()
    {
        string[] command =
        [
            "assign",
            .. Town,
            "--demand",
            Example("demand.csv"),
            "--skip-unroutable",
            "--guided",
            "0.5",
            "--routes",
        ];
        _ = (await Tool.RunAsync([.. command, folder["routes.csv"]])).Text;
        _ = (await Tool.RunAsync([.. command, folder["routes.csv"], "--warm-start", folder["routes.csv"]])).Text;

        Assert.Distinct(
            File.ReadLines(folder["routes.csv"]).Select(line => line.Split(',')).Select(row => (row[2], row[5]))
        );
    }

    [Fact]
    public async Task Banning_U_turns_adds_no_routes_that_circle_a_block()
    {
        async Task<(double, double)> RoutesAsync(bool banUTurns)
        {
            string[] model =
            [
                "--network",
                SmallNetwork.Grid(folder, banUTurns),
                "--json",
                "--demand",
                folder.Write("demand.csv", "from,to,volume\nn00,n01,10\n"),
            ];
            var rated = await Tool.RunAsync([
                "simulate",
                .. model,
                "--draws",
                "1",
                "--from",
                "n00",
                "--to",
                "n44",
                "--circuity",
                "1.6",
            ]);
            var trucks = await Tool.RunAsync(["study", "capacity", .. model, "--count", "6"]);
            return (rated.Json.Number("candidates"), trucks.Json.Number("objective"));
        }

        Assert.Equal(await RoutesAsync(banUTurns: false), await RoutesAsync(banUTurns: true));
    }

    [Fact]
    public async Task An_evacuation_over_links_that_are_likely_blocked_blames_those()
    {
        var run = await Tool.RunAsync([
            "evacuate",
            .. Town,
            "--data-dir",
            folder["state"],
            "--vehicles",
            Example("vehicles.csv"),
            "--exit",
            "work",
            "--method",
            "quickest",
            "--lane-risk",
            "0.2",
        ]);

        Assert.Contains(
            "900 are left at 'home', from which every way has a link whose most likely capacity is 0",
            run.Refusal
        );
    }

    [Fact]
    public async Task Day_types_need_a_prior() =>
        Assert.Contains(
            "--prior",
            (
                await Tool.RunAsync(["simulate", .. Town, "--demand", Example("demand.csv"), "--day-type", "weekday"])
            ).Refusal
        );
}
