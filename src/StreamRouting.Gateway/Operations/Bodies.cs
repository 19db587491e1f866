using System.Buffers;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;

namespace StreamRouting.Gateway.Operations;

internal static class Bodies
{
    /// <summary>The whole body, whose size the server has already bounded.</summary>
    public static async Task<byte[]> BodyAsync(this HttpRequest request)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, request.HttpContext.RequestAborted);
        return body.ToArray() is [0xEF, 0xBB, 0xBF, .. var afterMark] ? afterMark : body.ToArray();
    }

    /// <summary>Begins a stream of server-sent events, which no cache or proxy may hold back.</summary>
    public static async Task<PipeWriter> StartEventsAsync(this HttpResponse response, CancellationToken cancellation)
    {
        response.ContentType = "text/event-stream";
        response.Headers.CacheControl = "no-store";
        response.Headers["X-Accel-Buffering"] = "no";
        await response.StartAsync(cancellation);
        response.BodyWriter.Write("retry: 1000\n"u8);
        return response.BodyWriter;
    }
}
