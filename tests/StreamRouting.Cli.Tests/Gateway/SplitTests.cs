using System.Text.Json;
using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests.Gateway;

public sealed class SplitTests
{
    /// <summary>The example's northern road is full, and hardly quicker than the empty southern one.</summary>
    internal static Task PostFullRoadAsync(Served serve, string time)
    {
        var readings = new[] { ("n1", 61, 740), ("n2", 61, 740), ("s1", 68, 40), ("s2", 68, 40) }.Select(each => new
        {
            sensor_id = each.Item1,
            time = $"2025-09-23T{time}",
            speed_kph = each.Item2,
            flow = each.Item3,
        });
        return serve.SendAsync("POST /readings", JsonSerializer.Serialize(readings));
    }

    [Fact]
    public async Task Counts_on_a_full_road_bring_a_split_into_the_guidance_and_the_route()
    {
        using var folder = new TempFolder();
        using var serve = await Served.ReadyAsync("--network", Example.Network, "--data-dir", folder["state"]);
        await serve.PostSpeedsAsync("06:55", north: 61, south: 68);

        await PostFullRoadAsync(serve, "07:00");

        await Eventually.TrueAsync(async () =>
            (await serve.GetAsync("/route?from=home&to=work")).TryGetProperty("shared_out", out _)
        );
        var advice = (await serve.GetAsync("/guidance?to=work&node=home&profile=reliable")).GetProperty("guidance")[0];
        var split = advice.GetProperty("split").EnumerateArray().ToList();
        Assert.Equal(["home-north", "home-south"], split.Select(part => part.Text("link")));
        Assert.Equal(1, split.Sum(part => part.Number("share")), 6);
    }
}
