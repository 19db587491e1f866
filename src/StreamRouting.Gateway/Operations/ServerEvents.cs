using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;

namespace StreamRouting.Gateway.Operations;

/// <summary>
/// Server-sent events as bytes. The framework's writer would encode each event again for every subscriber.
/// </summary>
internal static class ServerEvents
{
    /// <summary>Tells a subscriber to drop what it holds, since all that stands comes next.</summary>
    public static ReadOnlySpan<byte> Reset => "event: reset\ndata: {}\n\n"u8;

    /// <summary>Follows all that stood when the subscriber came.</summary>
    public static ReadOnlySpan<byte> Ready => "event: ready\ndata: {}\n\n"u8;

    /// <summary>A comment, by which a proxy sees that the stream lives.</summary>
    public static ReadOnlySpan<byte> KeepAlive => ":\n\n"u8;

    public static byte[] Encode<T>(string name, T message, JsonTypeInfo<T> type) =>
        [
            .. Encoding.ASCII.GetBytes($"event: {name}\ndata: "),
            .. JsonSerializer.SerializeToUtf8Bytes(message, type),
            .. "\n\n"u8,
        ];

    /// <summary>Begins a stream of server-sent events, which no cache or proxy may hold back.</summary>
    public static async Task<PipeWriter> StartEventsAsync(this HttpResponse response, CancellationToken cancellation)
    {
        // Left to itself, the kernel holds megabytes for each subscriber that does not read.
        response.HttpContext.Features.Get<IConnectionSocketFeature>()?.Socket.SendBufferSize = Bodies.BufferBytes;
        response.ContentType = "text/event-stream";
        response.Headers.CacheControl = "no-store";
        response.Headers["X-Accel-Buffering"] = "no";
        await response.StartAsync(cancellation);
        response.BodyWriter.Write("retry: 1000\n"u8);
        return response.BodyWriter;
    }
}
