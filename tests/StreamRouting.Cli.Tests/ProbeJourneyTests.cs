using System.Text.Json;
using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Cli.Tests;

public sealed class ProbeJourneyTests : IDisposable
{
    private static readonly Instant Start = Instant.FromUtc(2025, 3, 4, 8, 0);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Probes_alone_reveal_a_jam_and_the_route_goes_round_it()
    {
        var map = Repository.Shared("data/samples/osm/monaco-latest.osm.pbf");
        Assert.Equal(0, (await Tool.RunAsync("network", "import", map, "--out", folder["net"])).ExitCode);

        // Each named node would be a standing destination, and the replay would plan for all of them.
        var nodes = Path.Combine(folder["net"], "node.csv");
        var lines = await File.ReadAllLinesAsync(nodes, TestContext.Current.CancellationToken);
        lines[0] = lines[0].Replace(",name", ",note", StringComparison.Ordinal);
        await File.WriteAllLinesAsync(nodes, lines, TestContext.Current.CancellationToken);
        var monaco = NetworkFolder.Read(folder["net"], Assert.Fail);
        var town = new NetworkCheck(monaco).Parts[0].OrderBy(node => monaco[node].Position!.Value.Longitude).ToList();
        var from = monaco[town[town.Count / 10]].Id;
        var to = monaco[town[town.Count * 9 / 10]].Id;
        var usual = LinksOf(await RouteAsync(from, to), monaco);

        // The middle third of the usual way crawls at 5 km/h, and forty cars drive all of it, half a minute apart.
        var jam = usual[(usual.Count / 3)..(usual.Count * 2 / 3)];
        var drive = new SimulatedDrive(monaco, usual, link =>
            jam.Contains(link) ? new Speed(5) : monaco[link].FreeSpeed
        );
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 40)
            .SelectMany(car => drive.Fixes($"plate-{car}", Start + Duration.FromSeconds(30 * car), 15, 15, random))
            .Select(fix => $"{fix.VehicleId},{fix.Time},{fix.Position.Latitude},{fix.Position.Longitude}\n");
        var replay = await RunAsync(
            "replay",
            folder.Write("fleet.csv", $"vehicle_id,time,lat,lon\n{string.Concat(rows)}")
        );

        var advised = LinksOf(await RouteAsync(from, to, "--at", $"{Start + Duration.FromMinutes(20)}"), monaco);

        double Metres(IEnumerable<LinkId> links) => links.Sum(link => monaco[link].LengthMetres);
        Assert.InRange(Metres(advised.Intersect(jam)) / Metres(jam), 0, 0.2);
        Assert.DoesNotContain("plate", replay.Text + replay.Error + (await RunAsync("export")).Text);
    }

    private static List<LinkId> LinksOf(JsonElement route, RoadNetwork network) =>
        [.. route.GetProperty("links").EnumerateArray().Select(link => network.LinkNamed(link.GetString()!))];

    private Task<Finished> RunAsync(params string[] args) =>
        Tool.RunAsync([.. args, "--network", folder["net"], "--data-dir", folder["state"]]);

    private async Task<JsonElement> RouteAsync(string from, string to, params string[] options) =>
        (await RunAsync(["route", "--from", from, "--to", to, "--json", .. options])).Json;
}
