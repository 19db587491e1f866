using System.Text.Json;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Cli.Tests;

/// <summary>From a download to a route, as a user goes.</summary>
public sealed class NetworkCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    private string[] State => ["--network", folder["net"], "--data-dir", folder["state"], "--json"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Station_positions_and_a_day_of_speeds_give_a_slower_route_in_the_rush_hour()
    {
        var imported = await ImportAsync(Repository.Shared("data/los-angeles/PeMSD7_M_Station_Info.csv"));
        var replayed = (
            await Tool.RunAsync(["replay", Repository.Shared("data/los-angeles/speeds/2012-05-01.csv"), .. State])
        ).Json;

        var night = await RouteAsync("10x405", "5x605", "--at", "2012-05-01T03:00");
        var evening = await RouteAsync("10x405", "5x605", "--at", "2012-05-01T17:30");

        // About 24 miles.
        Assert.Equal(
            (228, 65_664),
            (imported.GetProperty("sensors").GetInt32(), replayed.GetProperty("readings").GetInt32())
        );
        Assert.InRange(night.GetProperty("mean_seconds").GetDouble(), 18 * 60, 27 * 60);
        Assert.InRange(evening.GetProperty("mean_seconds").GetDouble(), 30 * 60, 75 * 60);
    }

    [Fact]
    public async Task What_is_inferred_is_listed_and_a_corrected_import_keeps_the_history()
    {
        var table = folder.Write(
            "stations.csv",
            """
            ID,Fwy,Dir,Latitude,Longitude
            1,10,E,34,-118.04
            2,10,E,34,-118.02
            3,10,E,34,-117.98
            7,5,N,33.98,-118.01
            8,5,N,34.02,-118.01
            """
        );
        var readings = folder.Write(
            "speeds.csv",
            "time,sensor_id,speed_mph\n2025-03-04 07:00,1,60\n2025-03-04 07:00,2,60\n2025-03-04 07:00,3,10\n"
        );
        var imported = await ImportAsync(table);
        var listed = await File.ReadAllTextAsync(folder["net/inferred.csv"], TestContext.Current.CancellationToken);
        Assert.Equal(3, (await Tool.RunAsync(["replay", readings, .. State])).Json.GetProperty("readings").GetInt32());
        var before = await RouteAsync("I-10 at I-5", "10-east", "--at", "2025-03-04T07:05");

        await ImportAsync(table, "--corrections", folder.Write("corrections.csv", "action,station\ndrop,1\n"));
        var after = await RouteAsync("I-10 at I-5", "10-east", "--at", "2025-03-04T07:05");

        Assert.Equal("likely", imported.GetProperty("inferred")[0].GetProperty("certainty").GetString());
        Assert.Contains("join,I-5,I-10,34.00000,-118.01000,likely,they cross", listed);
        Assert.InRange(before.GetProperty("mean_seconds").GetDouble(), 250, 700); // 110 s in free flow.
        Assert.Equal(
            before.GetProperty("mean_seconds").GetDouble(),
            after.GetProperty("mean_seconds").GetDouble(),
            10.0
        );
    }

    [Fact]
    public async Task An_npmrds_download_is_both_the_network_and_its_readings()
    {
        var download = Repository.Shared("data/samples/npmrds");
        await ImportAsync(download);
        var replayed = (await Tool.RunAsync(["replay", download, .. State])).Json;
        var network = NetworkFolder.Read(folder["net"], _ => { });
        var link = network[network.LinkNamed("107-13366")];

        var route = await RouteAsync(network[link.From].Id, network[link.To].Id, "--at", "2025-02-28T16:05");

        // Its first minutes take about 150 s, against 30 s in free flow.
        Assert.Equal(
            (11_520, "107-13366"),
            (replayed.GetProperty("readings").GetInt32(), route.GetProperty("next_link").GetString())
        );
        Assert.InRange(route.GetProperty("mean_seconds").GetDouble(), 90, 200);
    }

    [Fact]
    public async Task The_guidance_obeys_an_imported_turn_restriction()
    {
        await ImportAsync(
            folder.Write(
                "map.osm",
                """
                <osm><node id="1" lat="43" lon="7"/><node id="2" lat="43" lon="7.01"/>
                <node id="3" lat="43.01" lon="7.01"/><node id="4" lat="43" lon="7.02"/>
                <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>
                <way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>
                <way id="3"><nd ref="2"/><nd ref="4"/><nd ref="3"/><tag k="highway" v="primary"/></way>
                <relation id="1"><member type="way" ref="1" role="from"/><member type="node" ref="2" role="via"/>
                <member type="way" ref="2" role="to"/>
                <tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation></osm>
                """
            )
        );

        Assert.Equal(
            ["w1-1", "w3-1"],
            (await RouteAsync("1", "3")).GetProperty("links").EnumerateArray().Select(link => link.GetString())
        );
    }

    [Fact]
    public async Task Import_lists_the_sensors_that_it_could_not_place_and_check_finds_the_dead_end()
    {
        NetworkFolder.Write(TestMap.Draw("A---B-->C"), folder["town"]);
        File.Delete(folder["town/sensor.csv"]);
        var sensors = folder.Write("sensors.csv", "id,lat,lon,direction\nnear,34,-117.995,W\nfar,35,-117.995,W\n");

        var imported = await ImportAsync(folder["town"], "--sensors", sensors, "--time-zone", "america/chicago");
        var text = (await Tool.RunAsync("network", "check", folder["net"])).Text;

        Assert.Equal("far", imported.GetProperty("unplaced_sensors")[0].GetProperty("sensor_id").GetString());
        Assert.Matches(@"observe 33\.3 %[^$]*America/Chicago[^$]*dead ends +1 \(C\)", text);
    }

    [Fact]
    public async Task Import_refuses_what_is_no_network_and_never_writes_over_its_source()
    {
        var notRoads = await Tool.RunAsync(
            "network",
            "import",
            folder.Write("notes.txt", "hello"),
            "--out",
            folder["net"]
        );
        var inPlace = await Tool.RunAsync(
            "network",
            "import",
            folder.Path,
            "--out",
            folder.Path + Path.DirectorySeparatorChar
        );

        Assert.Contains("notes.txt is not a source of roads", notRoads.Refusal);
        Assert.Contains("other than the source", inPlace.Refusal);
        Assert.False(Directory.Exists(folder["net"]));
    }

    private async Task<JsonElement> ImportAsync(params string[] source) =>
        (await Tool.RunAsync(["network", "import", .. source, "--out", folder["net"], "--json"])).Json;

    private async Task<JsonElement> RouteAsync(string from, string to, params string[] options) =>
        (await Tool.RunAsync(["route", "--from", from, "--to", to, .. options, .. State])).Json;
}
