using System.Text;
using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests.Gateway;

/// <summary>The example town being served after its readings, for tests that leave it as they found it.</summary>
public sealed class ServedExample : IAsyncLifetime
{
    internal Example Town { get; } = new();

    internal Served Serve { get; private set; } = null!;

    public async ValueTask InitializeAsync() =>
        Serve = await Served.ReadyAsync([.. (await Town.ReplayedAsync()).State, "--max-subscribers", "3"]);

    /// <summary>The options by which another <c>serve</c> uses this one's store.</summary>
    internal async Task<string[]> SharedStateAsync() =>
        ["--network", Example.Network, "--redis", (await Serve.StatusAsync(_ => true)).Text("redis")];

    public ValueTask DisposeAsync()
    {
        Serve?.Dispose();
        Town.Dispose();
        return default;
    }
}

internal static class Requests
{
    public static async Task<(int Status, string Body)> SendAsync(
        this Served serve,
        string request,
        string? body = null,
        params (string Name, string Value)[] headers
    )
    {
        using var message = new HttpRequestMessage(new HttpMethod(request.Split(' ')[0]), request.Split(' ')[1]);
        message.Content = body is null ? null : new StringContent(body, Encoding.UTF8);
        Array.ForEach(headers, header => message.Headers.Add(header.Name, header.Value));
        using var response = await serve.Http.SendAsync(message);
        Assert.True(
            response.IsSuccessStatusCode
                || request.Contains("/v1/", StringComparison.Ordinal)
                || response.Content.Headers.ContentType?.MediaType == "application/problem+json"
        );
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    /// <summary>
    /// Posts a reading of each of the example's sensors, and waits until they are in the gateway's answers.
    /// </summary>
    public static async Task PostSpeedsAsync(this Served serve, string time, int north, int south, int day = 23)
    {
        var readings = new[] { ("n1", north), ("n2", north), ("s1", south), ("s2", south) }.Select(each =>
            $$"""{"sensor_id":"{{each.Item1}}","time":"2025-09-{{day}}T{{time}}","speed_kph":{{each.Item2}}}"""
        );
        Assert.Equal(
            (202, """{"readings":4,"rejected":0,"rejections":[]}"""),
            await serve.SendAsync("POST /readings", $"[{string.Join(',', readings)}]")
        );
        await serve.CaughtUpAsync();
    }
}
