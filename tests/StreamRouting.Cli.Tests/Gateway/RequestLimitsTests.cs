using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using StreamRouting.Gateway;
using StreamRouting.Gateway.Operations;

namespace StreamRouting.Cli.Tests.Gateway;

public sealed class RequestLimitsTests
{
    [Theory]
    [InlineData("?from=a&to=b", false, null, 20)]
    [InlineData("?from=a&to=b&at=08:00", false, null, 16)]
    [InlineData("", true, null, 16)]
    [InlineData("", false, 1_000_000L, 8)]
    public void Of_twenty_requests_at_once_only_so_many_dear_ones_run(
        string query,
        bool isMarked,
        long? bodyBytes,
        int running
    )
    {
        var options = new RateLimiterOptions();
        RequestLimits.Configure(options, new GatewayOptions());
        using var limiter = options.GlobalLimiter!;
        var http = new DefaultHttpContext { Request = { QueryString = new(query), ContentLength = bodyBytes } };
        http.SetEndpoint(isMarked ? new Endpoint(null, new(new Costly()), null) : null);

        Assert.Equal(running, Enumerable.Range(0, 20).Count(_ => limiter.AttemptAcquire(http).IsAcquired));
    }
}
