using System.Globalization;
using System.Text.Json;

namespace StreamRouting.Cli.Tests.Studies;

public sealed class AssignTests : IDisposable
{
    private readonly TempFolder folder = new();

    public static string[] Tntp(string name) =>
        [
            "--network",
            Repository.Shared($"data/tntp/{name}_net.tntp"),
            "--demand",
            Repository.Shared($"data/tntp/{name}_trips.tntp"),
        ];

    public static double[] Column(string path, int column, char separator = ',') =>
        [
            .. File.ReadLines(path)
                .Skip(1)
                .Select(line => double.Parse(line.Split(separator)[column], CultureInfo.InvariantCulture)),
        ];

    // Some of Anaheim's links are so far from full that a gap of 1e-10 barely tells their flows apart.
    [Theory]
    [InlineData("SiouxFalls", 4_231_335.287, 0.01)]
    [InlineData("Anaheim", 1_286_032.171, 1)]
    [InlineData("ChicagoSketch", 17_313_018.739, 0.1, "--toll-weight", "0.02", "--distance-weight", "0.04")]
    public async Task Flows_are_the_best_known(string name, double objective, double tolerance, params string[] weights)
    {
        var result = (
            await Tool.RunAsync([
                "assign",
                .. Tntp(name),
                .. weights,
                "--gap",
                "1e-10",
                "--out",
                folder["flows.csv"],
                "--json",
            ])
        ).Json;

        Assert.InRange(result.Number("relative_gap"), 0, 1e-10);
        Assert.Equal(objective, result.Number("objective"), 0.002);
        Assert.Equal("link_id,from_node_id,to_node_id,flow,cost", File.ReadLines(folder["flows.csv"]).First());
        var best = Repository.Shared($"data/tntp/{name}_flow.tntp");
        Assert.Equal(Column(best, 2, '\t'), Column(folder["flows.csv"], 3), (x, y) => Math.Abs(x - y) <= tolerance);
        Assert.Equal(Column(best, 3, '\t'), Column(folder["flows.csv"], 4), (x, y) => Math.Abs(x - y) <= 1e-4);
    }

    [Fact]
    public async Task A_warm_start_is_at_equilibrium_at_once_and_a_GIS_gets_lines()
    {
        var cold = (
            await Tool.RunAsync(["assign", .. Tntp("SiouxFalls"), "--routes", folder["routes.csv"], "--json"])
        ).Json;
        var warm = (
            await Tool.RunAsync([
                "assign",
                .. Tntp("SiouxFalls"),
                "--warm-start",
                folder["routes.csv"],
                "--out",
                folder["flows.geojson"],
                "--plot",
                folder["gap.svg"],
                "--json",
            ])
        ).Json;

        Assert.Equal((true, 1), (cold.Number("rounds") > 3, warm.Number("rounds")));
        var first = JsonElement.Parse(File.ReadAllText(folder["flows.geojson"])).GetProperty("features")[0];
        Assert.Equal(4494.66, first.GetProperty("properties").Number("flow"), 0.05);
        Assert.Equal(-96.77, first.GetProperty("geometry").GetProperty("coordinates")[0][0].GetDouble(), 0.01);
        Assert.Equal("svg", System.Xml.Linq.XElement.Load(folder["gap.svg"]).Name.LocalName);
    }

    [Fact]
    public async Task The_headers_weights_count_also_after_an_import()
    {
        // The tolled link costs 1 + 0.5 × 10 + 2 × 1 = 8, and the other 2 + flow + 2 × 1.
        var network = folder.Write(
            "toll_net.tntp",
            """
            <NUMBER OF LINKS> 2
            <TOLL FACTOR> 0.5
            <DISTANCE FACTOR> 2
            1 2 1 1 1 0 0 0 10 1 ;
            1 2 1 1 2 0.5 1 0 0 1 ;
            """
        );
        var trips = folder.Write("trips.tntp", "<NUMBER OF ZONES> 2\nOrigin\t1\n1:3;2\n:1e1");
        _ = (await Tool.RunAsync("network", "import", network, "--out", folder["imported"])).Text;
        foreach (var source in new[] { network, folder["imported"] })
        {
            var run = await Tool.RunAsync(
                "assign",
                "--network",
                source,
                "--demand",
                trips,
                "--out",
                folder["flows.csv"],
                "--json"
            );
            Assert.Equal(8, run.Json.Number("mean_cost"), 1e-6);
            Assert.Equal([6, 4], Column(folder["flows.csv"], 3), (x, y) => Math.Abs(x - y) < 1e-6);
            Assert.Contains("3 trips start where they end", run.Error);
        }
    }

    [Fact]
    public async Task Zones_are_not_taken_for_nodes_and_demand_with_no_route_is_named()
    {
        folder.Write("town/config.csv", "long_length,speed,time_zone\nkm,kph,UTC\n");
        folder.Write("town/node.csv", "node_id,zone_id\n1,2\n2,1\n");
        folder.Write("town/link.csv", "link_id,from_node_id,to_node_id,length,free_speed\nmain road,1,2,1,60\n");
        string[] command =
        [
            "assign",
            "--network",
            folder["town"],
            "--demand",
            folder.Write("demand.csv", "o_zone_id,d_zone_id,volume\n2,1,1700\n1,2,5\n"),
        ];

        Assert.Contains(
            "5 trips in 1 pair have no route: '2' to '1' (no link leaves '2')",
            (await Tool.RunAsync(command)).Refusal
        );
        Assert.Equal(
            1.15,
            (
                await Tool.RunAsync([.. command, "--skip-unroutable", "--routes", folder["routes.csv"], "--json"])
            ).Json.Number("mean_cost"),
            1e-9
        );
        Assert.Contains(
            "1,700 trips",
            (await Tool.RunAsync([.. command, "--skip-unroutable", "--warm-start", folder["routes.csv"]])).Text
        );
    }

    [Theory]
    [InlineData("from,to,volume\n1,2,-4\n", "line 2: volume is -4")]
    [InlineData("from,to,volume\n1,22,4\n", "line 2: The network has no node '22'")]
    [InlineData("from,to\n1,2\n", "line 1: the header has no column volume")]
    [InlineData("<NUMBER OF ZONES> 2\nOrigin 1\n2 : many;", "line 3: 'many' stands where a number of trips")]
    [InlineData("<NUMBER OF ZONES> 2\nOrigin 1\n9 : 4;", "line 3: zone 9 has trips")]
    [InlineData("<NUMBER OF ZONES> 2\nOrigin 1\n2 :", "line 3: the file ends in the middle")]
    public async Task Bad_demand_is_refused_by_line_and_leaves_the_last_result_alone(string demand, string cause)
    {
        var run = await Tool.RunAsync([
            "assign",
            .. Tntp("Braess")[..3],
            folder.Write("demand", demand),
            "--out",
            folder.Write("flows.csv", "kept"),
        ]);

        Assert.Contains(cause, run.Refusal);
        Assert.Equal("kept", File.ReadAllText(folder["flows.csv"]));
    }

    [Fact]
    public async Task The_studies_answer_on_published_networks()
    {
        var braess = (await Tool.RunAsync(["study", "braess", .. Tntp("Braess"), "--link", "4", "--json"])).Json;
        var risk = (await Tool.RunAsync(["study", "risk", .. Tntp("SiouxFalls"), "--json"])).Json;
        var capacity = (
            await Tool.RunAsync([
                "study",
                "capacity",
                .. Tntp("SiouxFalls"),
                "--scale",
                "0.3",
                "--starts",
                "1",
                "--out",
                folder["added.csv"],
                "--json",
            ])
        ).Json;

        Assert.Equal(
            ("True", 83),
            (
                braess.GetProperty("mean").Text("open_is_worse"),
                Math.Round(braess.GetProperty("best").Number("mean_cost"), 3)
            )
        );
        Assert.InRange(risk.Number("relative_gap"), 0, 0.05);
        Assert.InRange(risk.Number("routes_per_pair"), 1.1, 10);
        Assert.InRange(capacity.GetProperty("widened").GetArrayLength(), 1, 75);
        Assert.Equal(1700, Column(folder["added.csv"], 5).Max());
    }

    public void Dispose() => folder.Dispose();
}
