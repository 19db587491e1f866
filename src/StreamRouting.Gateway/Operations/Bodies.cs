using Microsoft.AspNetCore.Http;

namespace StreamRouting.Gateway.Operations;

internal static class Bodies
{
    /// <summary>The size of a connection's buffers. A body that is larger waits for its turn to be read.</summary>
    public const int BufferBytes = 32 << 10;

    /// <summary>
    /// The whole body; or, of one that is too long, a byte more than the most, for its reader to refuse.
    /// </summary>
    public static async Task<byte[]> BodyAsync(this HttpRequest request, int maxBytes = GatewayOptions.MaxRequestBytes)
    {
        var bytes = new byte[Math.Min(request.ContentLength ?? BufferBytes, maxBytes + 1)];
        var length = 0;
        while (
            (
                length += await request.Body.ReadAtLeastAsync(
                    bytes.AsMemory(length),
                    bytes.Length - length,
                    false,
                    request.HttpContext.RequestAborted
                )
            ) == bytes.Length
            && length <= maxBytes
            && length != request.ContentLength
        )
        {
            Array.Resize(ref bytes, Math.Min(2 * length, maxBytes + 1));
        }

        return bytes is [0xEF, 0xBB, 0xBF, ..] && length <= maxBytes ? bytes[3..length]
            : length == bytes.Length ? bytes
            : bytes[..length];
    }
}
