namespace StreamRouting.Cli.Tests.Pipeline;

public sealed class FederalReportTests
{
    [Fact]
    public async Task An_NPMRDS_download_gives_the_three_measures_and_a_page()
    {
        using var folder = new TempFolder();
        var table = folder.Write(
            "TMC_Identification.csv",
            """
            tmc,road,start_latitude,start_longitude,end_latitude,end_longitude,miles,f_system,faciltype,nhs,nhs_pct,aadt
            a,I-10 <script>,34,-118.03,34,-118.02,1,1,2,1,100,60000
            b,I-10,34,-118.02,34,-118.01,1,1,1,1,100,10000
            ramp,I-10,34,-118.01,34.01,-118.01,1,1,4,1,100,10000
            c,US-1,34,-118.01,34,-118,1,3,2,1,50,8000
            """
        );
        string Times(string name, Func<string, int, int> seconds) =>
            folder.Write(
                name,
                "tmc_code,measurement_tstamp,travel_time_seconds\n"
                    + string.Concat(
                        from segment in "a b ramp".Split(' ')
                        from quarter in Enumerable.Range(0, 16)
                        select $"{segment},2025-03-04 {6 + (quarter / 4)}:{15 * (quarter % 4):00},{seconds(segment, quarter)}\n"
                    )
            );
        var all = Times("all.csv", (segment, quarter) => segment != "a" && quarter < 4 ? 120 : 60);
        var trucks = Times("trucks.csv", (segment, quarter) => quarter > 0 ? 80
            : segment == "a" ? 120
            : 200);
        string[] state = ["--network", folder["network"], "--data-dir", folder["state"]];

        _ = (await Tool.RunAsync("network", "import", table, "--out", folder["network"], "--time-zone", "UTC")).Text;
        _ = (await Tool.RunAsync(["replay", all, .. state])).Text;
        var report = (
            await Tool.RunAsync([
                "reliability",
                "--year",
                "2025",
                "--trucks",
                trucks,
                "--report",
                folder["page.html"],
                "--json",
                .. state,
            ])
        ).Json;

        var federal = report.GetProperty("federal");
        var slow = report
            .GetProperty("features")
            .EnumerateArray()
            .Select(each => each.GetProperty("properties"))
            .Single(row => (row.Text("kind"), row.Text("id")) == ("segment", "b"));
        var page = File.ReadAllText(folder["page.html"]);
        Assert.Equal(
            (75, 2),
            (federal.GetProperty("interstate").Number("percent_reliable"), federal.Number("tttr_index"))
        );
        Assert.Equal(
            (0.5, 0),
            (
                federal.GetProperty("non_interstate_nhs").Number("miles"),
                federal.GetProperty("non_interstate_nhs").Number("counted_segments")
            )
        );
        Assert.Equal(
            (60, 120, 200),
            (
                slow.Number("p50_morning_seconds"),
                slow.Number("p80_morning_seconds"),
                slow.Number("truck_p95_morning_seconds")
            )
        );
        Assert.Contains("75.0 %", page);
        Assert.Equal(4, page.Split("<path").Length - 1);
        Assert.DoesNotMatch("<script|https?:", page);

        // The gateway has no times of trucks, and so another index.
        using var serve = await Served.ReadyAsync(state);
        Assert.Equal(
            federal.GetProperty("interstate").GetRawText(),
            (await serve.GetAsync("/reliability")).GetProperty("federal").GetProperty("interstate").GetRawText()
        );
    }
}
