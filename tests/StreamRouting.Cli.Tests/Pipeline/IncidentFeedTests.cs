using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using StreamRouting.Core;
using StreamRouting.Formats.Incidents;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>Main Road runs from node 1 to node 3, and takes 180 s.</summary>
public sealed class IncidentFeedTests : IAsyncLifetime
{
    private readonly TempFolder folder = new();

    private string[] State => ["--network", folder["net"], "--data-dir", folder["state"]];

    public async ValueTask InitializeAsync() =>
        _ = (
            await Tool.RunAsync(
                "network",
                "import",
                Fixture("side-road.osm"),
                "--out",
                folder["net"],
                "--time-zone",
                "UTC"
            )
        ).Text;

    public ValueTask DisposeAsync()
    {
        folder.Dispose();
        return default;
    }

    [Fact]
    public async Task Each_snapshot_that_is_replayed_replaces_the_last()
    {
        Assert.Equal(["wz-1"], await ReplayAsync("works-no-direction.json"));
        Assert.NotEqual(0, (await Tool.RunAsync(["route", "--from", "3", "--to", "1", .. State])).ExitCode);

        Assert.Equal(["wz-2"], await ReplayAsync("works-gone.json"));
        var route = (await Tool.RunAsync(["route", "--from", "1", "--to", "3", "--json", .. State])).Json;
        Assert.Equal(1800, route.Number("metres"), tolerance: 5);

        Assert.Empty(await ReplayAsync("works-open.json"));
    }

    [Fact]
    public async Task A_point_and_a_direction_are_answered_with_the_road()
    {
        string[] report =
        [
            "--point",
            "10.006,50.0001",
            "--direction",
            "westbound",
            "--lanes-blocked",
            "1",
            "--lanes",
            "2",
        ];

        var added = await Tool.RunAsync(["incidents", "add", .. report, .. State]);

        Assert.Contains("12.6 km/h", added.Text);
        Assert.Contains("Main Road westbound", added.Text);
    }

    [Fact]
    public async Task A_feed_is_fetched_by_its_address_and_its_key_stays_out_of_errors()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using var agency = builder.Build();
        agency.Run(http =>
            http.Response.WriteAsync(
                http.Request.Path == "/works" ? File.ReadAllText(Fixture("works-closed.json")) : "<html>Sign in</html>"
            )
        );
        await agency.StartAsync(TestContext.Current.CancellationToken);
        var network = NetworkFolder.Read(folder["net"], _ => { });
        WorkZones Fetch(string path) =>
            IncidentFeed.Fetch(new Uri($"{agency.Urls.Single()}{path}?key=secret"), network, _ => { }, default);

        Assert.Equal("wz-1", Assert.Single(Fetch("/works").Incidents).Id);
        Assert.DoesNotContain("secret", Assert.Throws<BadInputException>(() => Fetch("/secret")).Message);
    }

    private static string Fixture(string name) => Path.Combine(Repository.Root, "tests", "fixtures", "works", name);

    private async Task<List<string>> ReplayAsync(string file)
    {
        _ = (await Tool.RunAsync(["replay", Fixture(file), .. State])).Text;
        var listed = (await Tool.RunAsync(["incidents", "list", "--json", .. State])).Json;
        return [.. listed.GetProperty("incidents").EnumerateArray().Select(each => each.Text("incident_id"))];
    }
}
