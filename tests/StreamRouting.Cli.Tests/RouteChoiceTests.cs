using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests;

/// <summary>Small networks on which a careless search or reader gives a plausible, wrong answer.</summary>
public sealed class RouteChoiceTests : IDisposable
{
    private const string TwoWayCase =
        """{"destination": "b", "last_step": 1, "links": [{"id": "x", "from": "b", "to": "a", "pmfs": {"0": [[1, 1]]}}]}""";

    private const string SampledCase = """
        {"origin": "a", "destinations": ["b", "c"],
         "arcs": [{"from": "a", "to": "b", "samples": [1, 2]}, {"from": "b", "to": "c", "samples": [1, 2]}]}
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("--find weighted --weight toll=120", "free")]
    [InlineData("--find each", "bridge bridge free")]
    [InlineData("--find strategies", "bridge free")]
    [InlineData("--find each --max-detour 1", "bridge bridge bridge")]
    public async Task A_free_road_is_found_however_slow_it_is(string options, string expected)
    {
        var network = SmallNetwork.Write(folder, "bridge,a,b,6,10", "free,a,b,15,0");

        var answer = await RunAsync(
            $"route --from a --to b {options}",
            "--network",
            network,
            "--data-dir",
            folder["state"]
        );

        Assert.Equal(
            expected,
            string.Join(' ', answer.Json.GetProperty("choices").EnumerateArray().Select(way => way.Text("next_link")))
        );
    }

    [Fact]
    public async Task No_route_crosses_a_centroid_also_once_the_folder_is_written_again()
    {
        var network = SmallNetwork.Write(folder, "az,a,z,1,0", "zb,z,b,1,0", "ab,a,b,4,0");
        folder.Write("network/node.csv", "node_id,node_type\na,\nz,centroid\nb,\n");
        _ = (await Tool.RunAsync("network", "import", network, "--out", folder["copy"])).Text;

        Assert.Equal(["ab"], Links(await RunAsync("paths --from a --to b", "--network", network)));
        Assert.Equal(["ab"], Links(await RunAsync("paths --from a --to b", "--network", folder["copy"])));
        Assert.Equal(["zb"], Links(await RunAsync("paths --from z --to b", "--network", folder["copy"])));
    }

    [Fact]
    public async Task Of_equally_cheap_routes_the_quickest_is_given()
    {
        string[] anaheim = Studies.AssignTests.Tntp("Anaheim")[..2];

        var cheapest = await RunAsync("paths --from 1 --to 20 --criterion toll", anaheim);

        Assert.Equal(20.8, cheapest.Json.GetProperty("paths")[0].Number("mean_seconds") / 60, 0.1);
        Assert.Single(
            Links(
                await RunAsync(
                    "paths --from n00 --to n44 --criterion toll",
                    "--network",
                    SmallNetwork.Grid(folder, true)
                )
            )
        );
    }

    [Fact]
    public async Task A_prior_in_the_default_folder_gives_times_and_chances_to_its_own_network_only()
    {
        Task<Finished> HereAsync(string words, string[] more)
        {
            var command = Tool.Command([.. words.Split(' '), .. more, "--json"]);
            command.WorkingDirectory = folder.Path;
            return Tool.RunAsync(command);
        }

        const string Trip = "--from 1 --to 20 --at 17:15";
        var model = Studies.AssignTests.Tntp("SiouxFalls");
        var day = folder.Write("day.csv", "start,mean,sd\n00:00,1,0.1\n12:00,1,0.1\n");
        _ = (await HereAsync("simulate --draws 50 --prior", [.. model, "--time-of-day", day])).Text;

        var quickest = (await HereAsync($"paths {Trip}", model[..2]))
            .Json.GetProperty("paths")[0]
            .Number("mean_seconds");
        var deadline = new TimeOnly(17, 15).Add(TimeSpan.FromSeconds(quickest - 120));
        var onTime = (await HereAsync($"route {Trip} --find on-time --deadline {deadline:HH:mm}", model[..2])).Json;
        var other = await HereAsync("paths --from 1 --to 20", Studies.AssignTests.Tntp("Anaheim")[..2]);

        // Free flow would be 22 minutes.
        Assert.InRange(quickest / 60, 30, 50);
        Assert.InRange(onTime.GetProperty("choices")[0].Number("on_time_probability"), 0.1, 0.6);
        Assert.Equal("free_flow", other.Json.Text("times"));
        Assert.DoesNotContain("warning", other.Error);
    }

    [Theory]
    [InlineData("--samples", "link_id,from,to,km,mon,tue\na,1,2,3,1,2\n", "the samples are mon, tue.")]
    [InlineData("--attributes", "link_id,from,to,km,Time (min)\na,1,2,3,10\n", "routes are ranked by 'km'")]
    [InlineData("--attributes", "link_id,from,to,direction,time\na,1,2,N,5\nb,2,3,E,4\n", "direction holds text")]
    public async Task How_a_table_was_read_is_said(string option, string text, string note)
    {
        var run = await RunAsync("paths --from 1 --to 2", option, folder.Write("links.csv", text));

        Assert.Equal(["a"], Links(run));
        Assert.Contains(note, run.Error);
    }

    [Fact]
    public async Task A_partial_search_says_how_far_it_came_and_in_what_unit()
    {
        var samples = folder.Write(
            "samples.csv",
            "link_id,from,to,mon,tue\nu,1,2,1,5\nv,1,2,4,3\na,2,3,1,3\nb,2,3,4,2\n"
        );

        var run = await RunAsync("paths --from 1 --to 3 --find front --budget 1", "--samples", samples);

        Assert.Contains("mean below 5, in the file's unit,", run.Error);
    }

    [Fact]
    public async Task A_class_is_kept_only_from_the_links_that_say_so_and_a_misspelt_ban_is_refused()
    {
        string[] town = ["--network", Example.Network, "--data-dir", folder["state"]];
        var trucks = folder.Write("class.csv", "link_id,trucks\nnorth-work,0\n");
        var vehicle = folder.Write("v.csv", "link_id,toll,ban\nnorth-work,0,true\n");

        Assert.Equal(
            ["home-south south-work"],
            Links(await RunAsync("paths --from home --to work --class trucks", [.. town, "--attributes", trucks]))
        );
        Assert.Contains(
            "ban would be ignored",
            (await RunAsync("paths --from home --to work", [.. town, "--vehicle", vehicle])).Refusal
        );
    }

    [Fact]
    public async Task A_vehicle_file_may_have_remarks_beside_its_rules_but_not_in_place_of_them()
    {
        Task<Finished> WithAsync(string text) =>
            RunAsync(
                "paths --from home --to work",
                "--network",
                Example.Network,
                "--data-dir",
                folder["state"],
                "--vehicle",
                folder.Write("v.csv", text)
            );

        Assert.Equal(
            ["home-south south-work"],
            Links(await WithAsync("link_id,banned,remarks\nnorth-work,true,low bridge\n"))
        );
        Assert.Contains("status would be ignored", (await WithAsync("link_id,status\nnorth-work,open\n")).Refusal);
    }

    [Theory]
    [InlineData("B")]
    [InlineData(" b ")]
    [InlineData("ｂ")]
    public async Task A_slip_in_the_name_of_a_node_of_a_case_is_warned_of(string slip)
    {
        var given = TwoWayCase.Replace(
            "[{",
            $$$"""[{"from": "a", "to": "{{{slip}}}", "pmfs": {"0": [[1, 1]]}}, {""",
            StringComparison.Ordinal
        );

        Assert.Contains("different nodes", (await RunAsync("solve", folder.Write("case.json", given))).Error);
    }

    [Fact]
    public async Task The_links_of_a_case_go_both_ways() =>
        Assert.Equal(
            "x-back",
            (await RunAsync("solve", folder.Write("case.json", TwoWayCase))).Json.GetProperty("policy")[0].Text("arc")
        );

    [Theory]
    [InlineData("choices", "False")]
    [InlineData("strategies", "True")]
    public async Task Thinning_is_called_exact_only_where_its_error_is_bounded(string find, string exact) =>
        Assert.Equal(
            exact,
            (await RunAsync($"solve --epsilon 0.1 --find {find}", folder.Write("case.json", TwoWayCase))).Json.Text(
                "exact"
            )
        );

    [Theory]
    [InlineData(SampledCase, "solve", "several destinations")]
    [InlineData(SampledCase, "solve --to c --step 1", "--step is for arcs with PMFs")]
    [InlineData(SampledCase, "solve --to c --tail 0.1", "tail is for finding choices")]
    [InlineData(TwoWayCase, "solve --find each --epsilon 0.1", "epsilon is for finding strategies or choices")]
    public async Task What_solve_would_ignore_is_refused(string given, string words, string message) =>
        Assert.Contains(message, (await RunAsync(words, folder.Write("case.json", given))).Refusal);

    private static Task<Finished> RunAsync(string words, params string[] more) =>
        Tool.RunAsync([.. words.Split(' '), .. more, "--json"]);

    private static IEnumerable<string> Links(Finished run) =>
        run
            .Json.GetProperty("paths")
            .EnumerateArray()
            .Select(path => string.Join(' ', path.GetProperty("links").EnumerateArray()));
}
