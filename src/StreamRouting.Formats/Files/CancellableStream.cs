namespace StreamRouting.Formats.Files;

/// <summary>A stream, such as standard input, whose wait for more bytes can be cancelled.</summary>
internal sealed class CancellableStream(Stream inner, CancellationToken cancellation) : ForwardStream(inner)
{
    // An abandoned read may still write to its buffer, so it is given one that is ours.
    private readonly byte[] own = new byte[64 * 1024];

    public override int Read(Span<byte> buffer)
    {
        var reading = inner.ReadAsync(own, 0, Math.Min(own.Length, buffer.Length), cancellation);
        var count = reading.WaitAsync(cancellation).GetAwaiter().GetResult();
        own.AsSpan(0, count).CopyTo(buffer);
        return count;
    }
}
