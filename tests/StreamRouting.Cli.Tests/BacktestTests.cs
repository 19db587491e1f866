namespace StreamRouting.Cli.Tests;

public sealed class BacktestTests : IDisposable
{
    private readonly TempFolder folder = new();

    public BacktestTests()
    {
        folder.Write(
            "net/config.csv",
            "dataset_name,long_length,speed,time_zone\n<script>town,km,kph,America/Los_Angeles\n"
        );
        folder.Write("net/node.csv", "node_id,name,x_coord,y_coord\nA,A,-118,34\nB,B,-118,34.009\n=C,C,-118,34.018\n");
        folder.Write(
            "net/link.csv",
            "link_id,from_node_id,to_node_id,directed,length,free_speed\nab,A,B,true,1,60\nbc,B,=C,true,1,60\n"
        );
        folder.Write("net/sensor.csv", "sensor_id,link_id\ns1,ab\ns2,bc\n");
        var times = Enumerable.Range(0, 2 * 288).Select(interval => new DateTime(2012, 5, 1).AddMinutes(5 * interval));
        folder.Write("speeds.csv", $"time,s1,s2\n{string.Concat(times.Select(time => $"{time:s},30,60\n"))}");
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Given_trips_are_written_back_with_their_links_times_and_promises()
    {
        var text = (
            await RunAsync(
                "from,to,depart\nA,=C,2012-05-02 08:01\n",
                "--out",
                folder["out.csv"],
                "--report",
                folder["report.html"]
            )
        ).Text;

        var lines = File.ReadAllLines(folder["out.csv"]);
        Assert.Equal("from,to,depart,links,actual_seconds,mean_seconds,p05_seconds,p50_seconds,p95_seconds", lines[0]);
        Assert.StartsWith("A,'=C,2012-05-02 08:01,ab bc,180,180,", lines[1]);
        Assert.Matches(@"Free flow +3\.00 .* 33\.33 %", text);
        Assert.Contains("too little history to be calibrated", text);
        var report = File.ReadAllText(folder["report.html"]);
        Assert.Contains("&lt;script&gt;town", report);
        Assert.Contains("Calibration curve", report);
        Assert.DoesNotMatch("<script|https?:|NaN", report);
    }

    [Theory]
    [InlineData("A,Bee,2012-05-02T08:00", "line 2: The network has no node 'Bee'")]
    [InlineData("A,B,soon", "line 2: 'soon' is not a time")]
    [InlineData("A,B,2012-05-01T08:00", "line 2: '2012-05-01T08:00' is not on a test day")]
    [InlineData("A,A,2012-05-02T08:00", "line 2: the trip starts where it ends")]
    [InlineData("B,A,2012-05-02T08:00", "no route from 'B' to 'A'")]
    [InlineData("", "has no trips")]
    public async Task A_bad_trip_is_refused(string row, string message) =>
        Assert.Contains(message, (await RunAsync($"from,to,depart\n{row}\n")).Refusal);

    [Fact]
    public async Task Measured_trips_are_scored_as_given_and_never_learnt_from()
    {
        async Task<string[]> RowAsync(int seconds)
        {
            var log = string.Concat(
                Enumerable.Range(10, 50).Select(minute => $"A,,,=C,2012-05-01T08:{minute},{seconds}\n")
            );
            var run = await RunAsync(
                $"from,from_lon,from_lat,to,depart,measured_seconds\n{log},-118,34.0045,=C,2012-05-02 08:01,{seconds}\n",
                "--out",
                folder["out.csv"],
                "--report",
                folder["report.html"]
            );
            Assert.Contains("The times are measured", run.Text);
            Assert.DoesNotMatch("indsight|NaN", run.Text + File.ReadAllText(folder["report.html"]));
            return File.ReadAllLines(folder["out.csv"])[1..];
        }

        var row = Assert.Single(await RowAsync(200));

        Assert.Matches(@"^""'?-118,34.0045"",'=C,2012-05-02 08:01,ab bc,200,120,", row);
        Assert.Equal([row.Replace(",200,", ",900,", StringComparison.Ordinal)], await RowAsync(900));
    }

    [Fact]
    public async Task Road_works_slow_the_promises_made_while_they_last()
    {
        var works = folder.Write(
            "works.json",
            """
            {"feed_info": {"version": "4.2"}, "type": "FeatureCollection", "features": [
              {"id": "z", "geometry": {"type": "LineString", "coordinates": [[-118, 34.001], [-118, 34.008]]},
               "properties": {"core_details": {"event_type": "work-zone", "direction": "northbound"},
                 "start_date": "2012-05-02T15:00:00Z", "end_date": "2012-05-02T16:00:00Z",
                 "vehicle_impact": "some-lanes-closed", "reduced_speed_limit_kph": 10}}]}
            """
        );

        await RunAsync(
            "from,to,depart,measured_seconds\nA,B,2012-05-02T07:30,99\nA,B,2012-05-02T08:30,99\n",
            works,
            "--out",
            folder["out.csv"]
        );

        Assert.Equal(["120", "360"], File.ReadLines(folder["out.csv"]).Skip(1).Select(row => row.Split(',')[5]));
    }

    [Fact]
    public async Task A_run_that_fails_leaves_earlier_results_as_they_were()
    {
        var csv = folder.Write("out.csv", "kept");
        var html = folder.Write("report.html", "kept");

        Assert.Contains(
            "no route",
            (await RunAsync("from,to,depart\nB,A,2012-05-02T08:00\n", "--out", csv, "--report", html)).Refusal
        );

        Assert.Equal(("kept", "kept"), (File.ReadAllText(csv), File.ReadAllText(html)));
    }

    [Fact]
    public async Task Test_days_without_readings_are_refused() =>
        Assert.Contains("from 2012-05-01 to 2012-05-02", (await RunAsync("", "--test-to", "2012-04-01")).Refusal);

    private Task<Finished> RunAsync(string trips, params string[] more) =>
        Tool.RunAsync([
            "backtest",
            folder["speeds.csv"],
            "--network",
            folder["net"],
            "--test-from",
            "2012-05-02",
            "--trips",
            folder.Write("trips.csv", trips),
            .. more,
        ]);
}
