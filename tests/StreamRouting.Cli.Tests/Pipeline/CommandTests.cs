namespace StreamRouting.Cli.Tests.Pipeline;

public sealed class CommandTests
{
    [Fact]
    public async Task The_demo_turns_its_driver_away_from_the_crash_and_back()
    {
        var story = (await Tool.RunAsync("demo", "--json", "--urls", "http://127.0.0.1:0"))
            .Json.GetProperty("story")
            .EnumerateArray();

        var links = story
            .Select(line => line.GetProperty("guidance"))
            .Where(advice => advice.ValueKind != System.Text.Json.JsonValueKind.Null)
            .Select(advice => advice.Text("next_link"))
            .ToList();
        Assert.Equal(("west-junction_inner-west", "west-junction_inner-west"), (links[0], links[^1]));
        Assert.Contains(links, link => link.StartsWith("west-junction_ring", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_route_knows_only_the_intervals_that_had_ended_and_says_what_it_rests_on()
    {
        using var town = await new Example().ReplayedAsync();

        var answers = await Task.WhenAll(
            new string[][] { ["--at", "06:00"], ["--at", "07:10"], [], ["--at", "2025-09-30T07:15"] }.Select(async at =>
                (await town.RunAsync([.. Example.Trip, .. at])).Json
            )
        );

        Assert.Equal(
            [("home-north", "free_flow"), ("home-north", "live"), ("home-south", "live"), ("home-south", "history")],
            answers.Select(answer => (answer.Text("next_link"), answer.Text("basis")))
        );
        Assert.Equal(2 * 3600 * 3.8 / 80, answers[0].Number("mean_seconds"), 18.0);
    }

    [Fact]
    public async Task The_latest_departure_is_sure_enough_and_a_minute_later_is_not()
    {
        using var town = await new Example().ReplayedAsync();

        var latest = (
            await town.RunAsync([.. Example.Trip, "--arrive-by", "2025-09-30T09:00", "--confidence", "0.9"])
        ).Json;
        var later = latest.GetProperty("latest_departure").GetDateTimeOffset().AddMinutes(1);
        var late = (await town.RunAsync([.. Example.Trip, "--at", $"{later:s}", "--deadline", "09:00"])).Json;

        Assert.InRange(latest.Number("on_time_probability"), 0.9, 1);
        Assert.InRange(late.Number("on_time_probability"), 0.1, 0.9);
    }

    [Fact]
    public async Task Closing_both_roads_leaves_no_route_until_a_closure_is_cancelled()
    {
        using var town = await new Example().ReplayedAsync();
        _ = (await town.RunAsync("incidents", "add", "--incident-id", "south", "--link", "south-work")).Text;
        _ = (
            await town.RunAsync("incidents", "add", "--incident-id", "north", "--link", "north-work", "--end", "12:00")
        ).Text;

        Assert.Contains(
            "There is no route from 'home' to 'work' with the present closures.",
            (await town.RunAsync(Example.Trip)).Refusal
        );
        _ = (await town.RunAsync("incidents", "cancel", "north")).Text;

        Assert.Equal("home-north", (await town.RunAsync(Example.Trip)).Json.Text("next_link"));
        Assert.StartsWith(
            "south: south-work closed from 2025-09-23 07:20 until 2025-09-23 08:20",
            (await town.RunAsync("incidents", "list")).Text
        );
        Assert.StartsWith(
            "north: north-work cancelled\n",
            (await town.RunAsync("incidents", "list", "--all")).Text.ReplaceLineEndings("\n")
        );
    }

    [Fact]
    public async Task A_sensor_that_reads_zero_all_day_is_named_and_its_link_rests_on_free_flow()
    {
        using var town = new Example();
        var rows = Enumerable
            .Range(0, 288)
            .Select(at => $"2025-09-23 {at / 12:00}:{at % 12 * 5:00},0,{60 + (at % 7)},");
        var summary = (
            await town.RunAsync(
                "replay",
                town.Folder.Write("day.csv", $"time,n1,s1,s2\n{string.Join('\n', rows)}"),
                "--json"
            )
        ).Json;

        var sensors = (await town.RunAsync("sensors", "--json")).Json.GetProperty("sensors").EnumerateArray();

        Assert.Equal((288, 288), (summary.Number("readings"), summary.Number("rejected")));
        Assert.Equal(
            ["n1 impossible_values", "n2 no_data", "s1 healthy", "s2 no_data"],
            sensors.Select(each => $"{each.Text("sensor_id")} {each.Text("state")}")
        );
        Assert.Equal(
            "free_flow",
            (await town.RunAsync("route", "--from", "home", "--to", "north", "--json")).Json.Text("basis")
        );
    }

    [Fact]
    public async Task A_file_whose_ids_match_nothing_is_named_with_one_of_them_and_the_other_files_are_stored()
    {
        using var town = new Example();
        var stray = town.Folder.Write("stray.csv", "sensor_id,time,speed_kph\nx9,2025-09-23 08:00,50\n");

        var refusal = (await town.RunAsync("replay", stray, Example.Readings)).Refusal;

        Assert.Contains(
            "stray.csv has no reading that can be used: on line 2, the network has no sensor 'x9'.",
            refusal
        );
        Assert.Contains("home-north,weekday,07:00", (await town.RunAsync("export")).Text);
    }

    [Theory]
    [InlineData("route --from hom --to work", "no node 'hom'; the nearest names are 'home'")]
    [InlineData("route --from home --to work --at teatime", "'teatime' is not a time")]
    [InlineData("route --from home --to work --alpha -1", "Alpha must be from 0")]
    [InlineData("route --from home --to work --alpha 0,5", "--alpha takes a number, written like 0.5, not '0,5'.")]
    [InlineData("route --from home --to work --horizon-minutes x", "--horizon-minutes takes a whole number, not 'x'.")]
    [InlineData("route --from home --to work --max-detour 0.1", "--max-detour is used only with --find or --method.")]
    [InlineData("route --from home --to work --as-recorded", "--as-recorded is used only with --find or --method.")]
    [InlineData("incidents add --link home-north --speed-kph 7,5", "not '7,5'")]
    [InlineData("route --from home", "'--to' is required")]
    [InlineData("serve --planner-megabytes -1", "A planner's memory cannot be negative.")]
    [InlineData("serve --role pilot", "not 'pilot'")]
    [InlineData("serve --history-days 1 --slot-minutes 7", "--history-days must be from 2 to 400; --slot-minutes must")]
    [InlineData("replay missing.csv", "missing.csv")]
    [InlineData("incidents add --link home-north --speed-kph 0", "leave it out for a closure")]
    [InlineData("backup out.gz", "The store is empty")]
    public async Task Bad_input_gets_one_sentence(string command, string expected)
    {
        using var town = new Example();

        Assert.Contains(expected, (await town.RunAsync(command.Split(' '))).Refusal);
    }

    [Theory]
    [InlineData("route --from home --to work --network NETWORK --redis ADDRESS", "Redis")]
    [InlineData("replay READINGS --network NETWORK --redis ADDRESS", "Redis")]
    [InlineData("replay READINGS --network NETWORK --kafka ADDRESS", "Kafka")]
    [InlineData("watch --kafka ADDRESS", "Kafka")]
    public async Task A_server_that_does_not_answer_is_named(string command, string server)
    {
        var address = $"127.0.0.1:{Programs.FreePort()}";

        var run = await Tool.RunAsync(
            command
                .Split(' ')
                .Select(word =>
                    word switch
                    {
                        "NETWORK" => Example.Network,
                        "READINGS" => Example.Readings,
                        "ADDRESS" => address,
                        _ => word,
                    }
                )
        );

        Assert.Equal(1, run.ExitCode);
        Assert.Contains($"error: {server} at {address} does not answer", run.Error);
    }

    [Fact]
    public async Task An_option_comes_from_the_command_line_then_the_environment_then_the_settings_file()
    {
        using var town = new Example();
        town.Folder.Write(
            "appsettings.json",
            System.Text.Json.JsonSerializer.Serialize(
                new
                {
                    Network = Example.Network,
                    from = "north",
                    to = "north",
                    alpha = 3,
                }
            )
        );
        var command = Tool.Command("route", "--from", "home", "--json");
        (command.WorkingDirectory, command.Environment["STREAMROUTING_FROM"], command.Environment["STREAMROUTING_TO"]) =
            (town.Folder.Path, "south", "work");

        var answer = (await Tool.RunAsync(command)).Json;

        Assert.Equal(("home", "work", 3), (answer.Text("from"), answer.Text("to"), answer.Number("alpha")));
    }

    [Fact]
    public async Task A_typed_data_folder_beats_servers_that_are_only_set()
    {
        using var town = new Example();
        var command = Tool.Command(["replay", Example.Readings, "--json", .. town.State]);
        command.Environment["STREAMROUTING_REDIS"] = command.Environment["STREAMROUTING_KAFKA"] =
            $"127.0.0.1:{Programs.FreePort()}";

        Assert.Equal(20, (await Tool.RunAsync(command)).Json.Number("readings"));
        Assert.True(Directory.Exists(town.Folder["state"]));
    }

    [Fact]
    public async Task Settings_of_other_programs_and_other_questions_do_not_change_a_route()
    {
        using var town = new Example();
        town.Folder.Write(
            "appsettings.json",
            """
            {"Redis": {"InstanceName": "shop", "Database": 2}, "Alpha": {"Enabled": true}, "max_detour": 0.1, "ban": ["home-north"]}
            """
        );
        var command = Tool.Command([.. Example.Trip, "--network", Example.Network]);
        command.WorkingDirectory = town.Folder.Path;

        var answer = (await Tool.RunAsync(command)).Json;

        Assert.Equal(("home-south", 1), (answer.Text("next_link"), answer.Number("alpha")));
    }

    [Fact]
    public async Task The_help_fits_a_screen_and_names_every_command_which_has_an_example()
    {
        var lines = (await Tool.RunAsync("--help")).Text.ReplaceLineEndings("\n").TrimEnd().Split('\n');
        var commands = lines
            .Where(line => line is [' ', ..])
            .SelectMany(line => char.IsLower(line[2]) ? [line[..16].Trim()] : line[16..].Split(", "))
            .ToList();

        Assert.InRange(lines.Length, 1, 24);
        Assert.All(lines, line => Assert.InRange(line.Length, 0, 79));
        Assert.Equal(
            "demo network inspect replay route serve watch backtest export reliability sensors doctor incidents "
                + "backup restore repair places paths solve assign simulate study evacuate estimate",
            string.Join(' ', commands)
        );
        foreach (var command in commands)
        {
            Assert.Contains(
                $"Example:\n  streamrouting {command}",
                (await Tool.RunAsync(command, "--help")).Text.ReplaceLineEndings("\n")
            );
        }
    }
}
