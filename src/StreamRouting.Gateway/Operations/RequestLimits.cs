using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;

namespace StreamRouting.Gateway.Operations;

/// <summary>Marks an endpoint of which only a few requests may run at once.</summary>
internal sealed class Costly;

/// <summary>How many requests one address may make, and how many dear ones may run at once.</summary>
internal static class RequestLimits
{
    public static void Configure(RateLimiterOptions limiter, GatewayOptions gateway)
    {
        var perSecond = new FixedWindowRateLimiterOptions
        {
            PermitLimit = gateway.RateLimit,
            Window = TimeSpan.FromSeconds(1),
        };
        var atOnce = new ConcurrencyLimiterOptions { PermitLimit = 16 };
        var largeBodies = new ConcurrencyLimiterOptions { PermitLimit = 8, QueueLimit = 256 };

        // A probe that is refused would have a healthy process restarted. Questions about other times are far dearer
        // than the rest.
        limiter.GlobalLimiter = PartitionedRateLimiter.CreateChained(
            PartitionedRateLimiter.Create(
                (HttpContext http) =>
                    http.Request.Path.StartsWithSegments("/health")
                        ? RateLimitPartition.GetNoLimiter("")
                        : RateLimitPartition.GetFixedWindowLimiter(
                            http.Connection.RemoteIpAddress?.ToString() ?? "?",
                            _ => perSecond
                        )
            ),
            PartitionedRateLimiter.Create(
                (HttpContext http) =>
                    IsCostly(http) ? RateLimitPartition.GetConcurrencyLimiter("costly", _ => atOnce)
                    : HasLargeBody(http.Request) ? RateLimitPartition.GetConcurrencyLimiter("large", _ => largeBodies)
                    : RateLimitPartition.GetNoLimiter("")
            )
        );
        limiter.OnRejected = (rejected, _) =>
        {
            rejected.HttpContext.Response.Headers.RetryAfter = "1";
            var detail =
                $"The limits are {gateway.RateLimit} requests a second, {atOnce.PermitLimit} costly ones at once, "
                + $"and {largeBodies.QueueLimit} large bodies waiting.";
            return new ValueTask(
                Problems.WriteAsync(rejected.HttpContext, StatusCodes.Status429TooManyRequests, detail)
            );
        };
    }

    private static bool IsCostly(HttpContext http) =>
        http.GetEndpoint()?.Metadata.GetMetadata<Costly>() is not null
        || Array.Exists(["at", "day", "arrive_by", "weight", "ban"], http.Request.Query.ContainsKey);

    // One of unknown length counts as large only where large ones belong, so that a closure never waits behind them.
    private static bool HasLargeBody(HttpRequest request) =>
        request.ContentLength is { } length
            ? length > Bodies.BufferBytes
            : HttpMethods.IsPost(request.Method) && request.Path.StartsWithSegments("/readings");
}
