namespace StreamRouting.Cli.Tests;

public sealed class InspectTests : IDisposable
{
    private const string Readings = """
        sensor_id,time,speed_mph
        AB,2024-05-21 07:00,50
        AB,2024-05-21 07:05,0
        ZZ,2024-05-21 07:05,50
        AB,2024-05-21 07:10,900
        AB,soon,50
        AB,2024-05-21 08:00,25
        AB,2024-05-21 08:05,75
        """;

    private readonly TempFolder folder = new();

    public InspectTests() => Formats.Networks.NetworkFolder.Write(TestMap.Draw("A---B"), folder["town"]);

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task It_says_how_a_file_is_understood_and_counts_as_replay_does()
    {
        var path = folder.Write("day.csv", Readings);

        var report = (await Tool.RunAsync("inspect", path, "--network", folder["town"], "--json")).Json;
        var replayed = (
            await Tool.RunAsync("replay", path, "--network", folder["town"], "--data-dir", folder["state"], "--json")
        ).Json;

        string[] fields =
        [
            "format",
            "readings",
            "rejected",
            "sensors",
            "first",
            "last",
            "mean_speed_kph",
            "speed_unit",
            "gaps",
        ];
        Assert.Equal(
            ["long-csv", "3", "4", "2", "2024-05-21T07:00:00-07:00", "2024-05-21T08:05:00-07:00", "80.467", "mph", "1"],
            fields.Select(field => report.GetProperty(field).ToString())
        );
        Assert.Equal("ZZ", report.GetProperty("network").GetProperty("unknown").GetProperty("examples")[0].GetString());
        Assert.Equal(
            (3, 4),
            (replayed.GetProperty("readings").GetInt32(), replayed.GetProperty("rejected").GetInt32())
        );
        Assert.Equal(1, report.GetProperty("rejected_by_reason").Number("unknown_sensor"));
        Assert.True(
            System.Text.Json.JsonElement.DeepEquals(
                report.GetProperty("rejected_by_reason"),
                replayed.GetProperty("rejected_by_reason")
            )
        );
        Assert.True(replayed.Number("elapsed_seconds") > 0);
    }

    [Fact]
    public async Task The_unit_is_spelt_as_the_option_spells_it()
    {
        var run = await Tool.RunAsync(
            Tool.Command("inspect", "-", "--json"),
            "sensor_id,time,speed_kph\nA,2024-05-21T07:00Z,50\n"
        );

        Assert.Equal("kph", run.Json.Text("speed_unit"));
    }

    [Fact]
    public async Task It_reads_standard_input_and_names_bad_rows_by_line()
    {
        var text = (await Tool.RunAsync(Tool.Command("inspect", "-"), Readings)).Text;

        Assert.Contains("mph (named in the file)", text);
        Assert.Contains("standard input, line 6: 'soon' is not a date and time", text);
    }

    [Fact]
    public async Task A_file_in_which_nothing_matches_is_refused_with_one_of_its_ids()
    {
        var path = folder.Write("other.csv", "time,717490\n2024-05-21 07:00,50\n");

        Assert.Matches(
            "other.csv.*no sensor '717490'",
            (await Tool.RunAsync("inspect", path, "--network", folder["town"])).Refusal
        );
    }

    [Fact]
    public async Task Two_readings_of_a_repeated_hour_with_no_offset_count_once_in_either_order()
    {
        async Task<string> ExportAsync(int first, int second)
        {
            string[] state = ["--network", folder["town"], "--data-dir", folder[$"state-{first}"]];
            var path = folder.Write($"{first}.csv", $"time,AB\n2025-11-02T01:30,{first}\n2025-11-02T01:30,{second}\n");
            Assert.Contains("--repeated-hour", (await Tool.RunAsync(["replay", path, .. state])).Error);
            return (await Tool.RunAsync(["export", .. state])).Text;
        }

        var export = await ExportAsync(90, 30);

        Assert.Equal(export, await ExportAsync(30, 90));
        Assert.Matches(@"\nAB,[^\n]*,1\n", export);
    }

    [Theory]
    [InlineData("--speed-unit", "furlongs", "--speed-unit takes mph or kph or m/s or knots")]
    [InlineData("--time-zone", "Pacific", "--time-zone takes an IANA name")]
    [InlineData("--map", "colour=x", "--map takes FIELD=COLUMN")]
    [InlineData("--map", "speed=tempo", "--map names the column 'tempo'")]
    public async Task A_bad_option_says_what_it_takes(string option, string value, string message) =>
        Assert.Contains(
            message,
            (await Tool.RunAsync("inspect", folder.Write("day.csv", Readings), option, value)).Refusal
        );
}
