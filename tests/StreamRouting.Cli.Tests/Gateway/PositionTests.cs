using System.Text.Json;

namespace StreamRouting.Cli.Tests.Gateway;

[Collection<OnServedStreets>]
public sealed class PositionTests(ServedStreets streets)
{
    [Fact]
    public async Task A_route_runs_from_point_to_point_and_says_how_far_each_was_snapped()
    {
        var route = await streets.Serve.GetAsync("/route?from=10.002,0.0001&to=10.008,0&geometry=true");

        Assert.Equal(667.2, route.Number("metres"), 0.2);
        Assert.Equal(66.7, route.Number("mean_seconds"), 0.1);
        Assert.Equal("[[10.002,0],[10.008,0]]", route.GetProperty("geometry").Text("coordinates"));
        Assert.Equal(
            (11.1, 0.2),
            (route.GetProperty("origin").Number("snapped_metres"), route.GetProperty("origin").Number("fraction"))
        );
        Assert.Equal(0, route.GetProperty("destination").Number("snapped_metres"));
    }

    [Theory]
    [InlineData("/route", "")]
    [InlineData("/route/outlook", "route")]
    [InlineData("/choices", "choices")]
    [InlineData("/paths", "paths")]
    public async Task Every_question_starts_and_ends_at_the_points_and_honours_a_heading(string path, string part)
    {
        async Task<double> MetresAsync(string heading) =>
            await streets.Serve.GetAsync($"{path}?from=10.008,0&to=10.002,0{heading}") is var answer
                ? part switch
                {
                    "route" => answer.GetProperty(part).Number("metres"),
                    "choices" => answer.GetProperty(part)[0].Number("metres"),
                    "paths" => 1000 * answer.GetProperty(part)[0].GetProperty("totals").Number("km"),
                    _ => answer.Number("metres"),
                }
                : 0;

        Assert.Equal(667.2, await MetresAsync(""), 0.5);

        // On to the junction with Middle Lane, and back.
        Assert.Equal(1112, await MetresAsync("&heading=90"), 0.5);
    }

    [Fact]
    public async Task Points_at_nodes_have_the_paths_of_those_nodes()
    {
        async Task<IEnumerable<string>> PathsAsync(string trip) =>
            (await streets.Serve.GetAsync($"/paths?{trip}&count=2"))
                .GetProperty("paths")
                .EnumerateArray()
                .Select(path => path.Text("links"))
                .Order();

        Assert.Equal(await PathsAsync("from=1&to=5"), await PathsAsync("from=10,0&to=10.01,0.01"));
    }

    [Fact]
    public async Task A_matrix_takes_points_too()
    {
        var matrix = await streets.Serve.GetAsync("/matrix?from=10.002,0&from=10.008,0&to=10.005,0&to=10.002,0");

        Assert.Equal("[[33.4,0],[33.4,66.7]]", matrix.Text("mean_seconds"));
    }

    [Fact]
    public async Task A_junction_is_found_and_routed_from_by_the_names_of_its_roads()
    {
        var found = await streets.Serve.GetAsync("/places?q=main%20rd%20midle");
        var listed = await Tool.RunAsync(["places", "top", "st", "at", "east", "--json", .. streets.Network]);
        var route = await streets.Serve.GetAsync("/route?from=Middle%20Lane%20and%20Main&to=top%20st%20at%20east%20ln");

        Assert.Equal(
            ("Main Road at Middle Lane", "2"),
            (found.GetProperty("places")[0].Text("name"), found.GetProperty("places")[0].Text("node_id"))
        );
        Assert.Equal("6", listed.Json.GetProperty("places")[0].Text("node_id"));
        Assert.Equal(("2", "6"), (route.Text("from"), route.Text("to")));
    }

    [Fact]
    public async Task An_option_that_places_lacks_is_not_searched_for()
    {
        var result = await Tool.RunAsync(["places", "top", "--data-dir", "state", .. streets.Network]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("no option '--data-dir'", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("from=Main%20at%20Midle&to=6", "Main Road at Middle Lane")]
    [InlineData("from=Main%20Road&to=6", "the nearest names are")]
    [InlineData("from=1&to=6&heading=90", "A heading goes with a place given as lon,lat")]
    [InlineData("from=10,0&to=6&heading=361", "from 0 to 360")]
    [InlineData("from=11,0&to=6", "No road is within 10 km")]
    public async Task A_place_that_is_in_doubt_is_refused_with_the_reason(string query, string reason)
    {
        var (status, body) = await streets.Serve.SendAsync($"GET /route?{query}");

        Assert.Equal(400, status);
        Assert.Contains(reason, JsonElement.Parse(body).Text("detail"));
    }
}
