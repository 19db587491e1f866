using System.Globalization;
using System.Text.Json;
using StreamRouting.Cli.Tests.Gateway;
using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests;

public sealed class PathsTests : IDisposable
{
    // Through the zone 2 would be quickest. The first link takes no time.
    private const string Tntp = """
        <NUMBER OF ZONES> 3
        <NUMBER OF NODES> 5
        <FIRST THRU NODE> 4
        <NUMBER OF LINKS> 6
        <END OF METADATA>
        ~ init_node term_node capacity length free_flow_time b power ;
        1 4 100 1 0 0.15 4 ;
        4 2 100 1 0.1 0.15 4 ;
        2 3 100 1 0.1 0.15 4 ;
        4 5 100 1 1.234 0.15 4 ;
        5 3 100 1 1 0.15 4 ;
        4 3 100 1 3 0.15 4 ;
        """;

    private const string Samples = "link_id,from,to,mon,tue\nu,1,2,1,5\na,2,3,1,3\nb,2,3,4,2\n";

    private readonly Example town = new();

    public void Dispose() => town.Dispose();

    [Fact]
    public async Task A_planning_network_keeps_its_minutes_and_its_zones_are_not_crossed()
    {
        var network = town.Folder.Write("tiny_net.tntp", Tntp);
        Task<Finished> RunAsync(string from, string to) =>
            Tool.RunAsync("paths", "--network", network, "--from", from, "--to", to, "--count", "9", "--json");

        var paths = (await RunAsync("1", "3")).Json.GetProperty("paths");

        Assert.Equal(["1 4 5", "1 6"], Each(paths, "links"));
        Assert.Equal(["1 4 5 3", "1 4 3"], Each(paths, "nodes"));
        Assert.Equal(["134.04", "180"], Each(paths, "mean_seconds"));
        Assert.Equal(["4"], Each((await RunAsync("4", "4")).Json.GetProperty("paths"), "nodes"));
        Assert.Contains("no route from '3' to '1'", (await RunAsync("3", "1")).Refusal);
    }

    [Fact]
    public async Task Paths_rest_on_free_flow_then_on_readings_and_keep_off_closed_roads()
    {
        async Task<JsonElement> PathsAsync() =>
            (await town.RunAsync("paths", "--from", "home", "--to", "work", "--json")).Json.GetProperty("paths");

        Assert.Equal(["342", "452.571429"], Each(await PathsAsync(), "mean_seconds"));
        Assert.False(Directory.Exists(town.Folder["state"]));

        await town.ReplayedAsync();
        var live = await PathsAsync();
        var route = (await town.RunAsync(Example.Trip)).Json;
        Assert.Equal(["home south work", "home north work"], Each(live, "nodes"));
        Assert.Equal(route.Number("mean_seconds"), live[0].Number("mean_seconds"), 0.1);

        Assert.Equal(0, (await town.RunAsync("incidents", "add", "--link", "south-work")).ExitCode);
        Assert.Equal(["home north work"], Each(await PathsAsync(), "nodes"));
    }

    [Theory]
    [InlineData(Samples)]
    [InlineData("link_id,from,to,mon,remarks,tue\nu,1,2,1,checked,5\na,2,3,1,,3\nb,2,3,4,,2\n")]
    [InlineData("link_id,from,to,length_km,avg_mon,avg_tue,Average (s)\nu,1,2,9,1,5,9\na,2,3,9,1,3,9\nb,2,3,9,4,2,9\n")]
    [InlineData("Trips\r\n\r\nLink ID;From;To;Mon;Tue\r\nu;1;2;1,0;5,0\r\na;2;3;1,0;3,0\r\nb;2;3;4,0;2,0\r\n")]
    [InlineData("link_id,from,to,sample,seconds\nu,1,2,m,1\nu,1,2,t,5\na,2,3,t,3\na,2,3,m,1\nb,2,3,m,4\nb,2,3,t,2\n")]
    public async Task Own_samples_are_kept_aligned_however_they_are_laid_out(string text)
    {
        var answer = (await OwnAsync("--samples", text, "--find", "safest", "--benchmark", "7")).Json;

        Assert.Equal(["u b"], Each(answer.GetProperty("paths"), "links"));
        Assert.Equal(["1"], Each(answer.GetProperty("paths"), "on_time_probability"));
    }

    [Theory]
    [InlineData("--weight toll=0", "a|b|c")]
    [InlineData("--weight toll=0.4", "a|b|c")]
    [InlineData("--weight toll=2 --class trucks", "c|a")]
    [InlineData("--find tradeoffs --limit toll=4", "b|c")]
    public async Task Own_attributes_are_weighed_capped_and_kept_from_a_class(string options, string expected)
    {
        const string Attributes = "link_id,from,to,time,toll,trucks\na,1,3,10,5,yes\nb,1,3,12,1,no\nc,1,3,15,0,yes\n";

        var paths = (await OwnAsync("--attributes", Attributes, options.Split(' '))).Json.GetProperty("paths");

        Assert.Equal(expected.Split('|'), Each(paths, "links"));
    }

    [Theory]
    [InlineData("4,2", "4,", "", "line 4: tue is empty")]
    [InlineData("4,2", "4,-2", "", "line 4: tue must be from 0")]
    [InlineData("b,2", "a,2", "", "line 4: the link 'a' is listed twice")]
    [InlineData("mon,tue", "km,toll", "", "no column of samples")]
    [InlineData("u", "u", "--lambda 0,5", "--lambda takes a number")]
    [InlineData("u", "u", "--window-minutes x", "--window-minutes takes a whole number")]
    [InlineData("u", "u", "--at garbage", "A time to leave needs stored traffic")]
    [InlineData("u", "u", "--weight time=0", "Some weight must be above 0")]
    [InlineData("link_id", "road", "", "no column link_id")]
    [InlineData("u", "u", "--find quick", "but not 'quick'")]
    [InlineData("u", "u", "--find front --method ga", "must be branch-and-bound, spea2 or sdt-lc")]
    [InlineData("u", "u", "--find shortest --lambda 2", "lambda is for finding reliable")]
    [InlineData("u", "u", "--weight toll=1", "no 'toll'")]
    [InlineData("u", "u", "--count 0", "--count takes a whole number from 1")]
    public async Task Bad_input_is_refused_with_its_cause(string good, string bad, string options, string message) =>
        Assert.Contains(
            message,
            (
                await OwnAsync(
                    "--samples",
                    Samples.Replace(good, bad, StringComparison.Ordinal),
                    options.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                )
            ).Refusal
        );

    [Theory]
    [InlineData("opasanon-table-2-1.json", "--find strategies", "policy", "mean", "6.125 6.14 7.651 7.666")]
    [InlineData("zhang-scenario-networks.json", "", "paths", "mean_seconds", "21 22.2")]
    [InlineData("list-path-choice-small.json", "--weight cost=1,risk=1", "paths", "cost", "13 14 19")]
    [InlineData("seok-table-3-8.json", "--deadline-step 5 --from 1 --step 0", "policy", "chance", "0.5")]
    public async Task Solve_takes_each_kind_of_case(
        string name,
        string options,
        string list,
        string field,
        string expected
    )
    {
        var answer = (
            await Tool.RunAsync([
                "solve",
                Repository.Shared($"cases/{name}"),
                "--json",
                .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ])
        ).Json;

        var solution = answer.TryGetProperty("cases", out var cases)
            ? cases.EnumerateArray().Last().GetProperty("solution")
            : answer;
        Assert.Equal(expected.Split(' '), Each(solution.GetProperty(list), field));
    }

    [Fact]
    public async Task A_gateway_answers_every_question_from_stored_history_and_publishes_profiles()
    {
        // The north road takes 360 s, or on two days in ten 720 s. The south road takes about 460 s.
        var rows =
            from day in Enumerable
                .Range(1, 15)
                .Select(day => new DateTime(2025, 10, day))
                .Where(day => day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday))
            from interval in Enumerable.Range(0, day.Day == 15 ? 1 : 36)
            let north = (day.Day is 2 or 9 ? 38 : 76) + (interval % 3 * 0.1)
            let south = 68.8 + (interval % 3 * 0.1)
            select string.Create(
                CultureInfo.InvariantCulture,
                $"{day.AddMinutes(420 + (5 * interval)):yyyy-MM-dd HH:mm},{north},{north},{south},{south}"
            );
        Assert.Equal(
            0,
            (
                await town.RunAsync(
                    "replay",
                    town.Folder.Write("days.csv", string.Join('\n', rows.Prepend("time,n1,n2,s1,s2")))
                )
            ).ExitCode
        );
        var truck = town.Folder.Write("truck.csv", "link_id,banned,toll\nnorth-work,yes,\nsouth-work,no,2.5\n");
        using var serve = await Served.ReadyAsync([
            .. town.State,
            "--profile",
            "car=0,choices",
            "--profile",
            $"truck=0,toll=10,vehicle={truck}",
        ]);
        async Task<JsonElement> GetAsync(string path, string question, string list) =>
            JsonElement
                .Parse((await serve.SendAsync($"GET /{path}?from=home&to=work&{question}")).Body)
                .GetProperty(list);

        var front = await GetAsync("paths", "find=front&as_recorded=true&geometry=true", "paths");
        Assert.Equal(["North Road", "South Road"], Each(front, "via"));
        Assert.Equal(719, front[0].GetProperty("percentiles")[98].GetDouble(), 2.0);
        Assert.Equal(["South Road"], Each(await GetAsync("paths", "deadline=07:09&as_recorded=true", "paths"), "via"));
        Assert.Equal(["South Road"], Each(await GetAsync("paths", "profile=truck", "paths"), "via"));
        Assert.Equal(
            ["home-south"],
            Each(await GetAsync("choices", "find=on-time&deadline=07:09&as_recorded=true", "choices"), "next_link")
        );
        Assert.Equal(
            ["home-north"],
            Each(await GetAsync("choices", "find=on-time&deadline=07:07:30&as_recorded=true", "choices"), "next_link")
        );
        Assert.Equal(
            ["home-south"],
            Each(await GetAsync("choices", "find=steadiest-path&as_recorded=true", "choices"), "next_link")
        );
        Assert.Equal(["7600", "7600", "7600"], Each(await GetAsync("choices", "find=each", "choices"), "metres"));
        Assert.Equal(["2.5"], Each(await GetAsync("choices", "find=strategies&profile=truck", "choices"), "toll"));
        Assert.Equal(2.5, (await GetAsync("route", "profile=truck", "toll")).GetDouble());
        Assert.Equal(422, (await serve.SendAsync("GET /route?from=home&to=work&profile=truck&ban=home-south")).Status);
        Assert.Equal(400, (await serve.SendAsync("GET /paths?from=home&to=work&budget=200001")).Status);

        await serve.CaughtUpAsync();
        var guidance = JsonElement
            .Parse((await serve.SendAsync("GET /guidance?node=home&to=work")).Body)
            .GetProperty("guidance");
        Assert.Equal(["home-north", "home-south"], Each(guidance, "next_link"));
        Assert.Equal(
            Each(await GetAsync("choices", "profile=car", "choices"), "next_link"),
            Each(guidance[0].GetProperty("choices"), "next_link")
        );
    }

    private static IEnumerable<string> Each(JsonElement list, string field) =>
        list.EnumerateArray()
            .Select(item => item.GetProperty(field))
            .Select(value =>
                value.ValueKind == JsonValueKind.Array ? string.Join(' ', value.EnumerateArray()) : $"{value}"
            );

    private Task<Finished> OwnAsync(string option, string text, params string[] more) =>
        Tool.RunAsync([
            "paths",
            option,
            town.Folder.Write("links.csv", text),
            "--from",
            "1",
            "--to",
            "3",
            "--json",
            .. more,
        ]);
}
