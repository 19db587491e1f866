using System.IO.Hashing;
using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>
/// The bytes of a source: their start can be looked at first, and damage in them is reported by the source's name.
/// </summary>
internal sealed class SourceStream(Source source, Stream inner, CancellationToken cancellation) : ForwardStream(inner)
{
    /// <summary>The most bytes that one read gives.</summary>
    public const int MaxRead = 32 * 1024;

    private readonly Crc32? checksum = source.Crc32 is null ? null : new();
    private ReadOnlyMemory<byte> ahead;

    public static BadInputException Damaged(string name, Exception? cause = null) =>
        new($"{name} is cut short or damaged. Fetch or copy it again.", cause);

    /// <summary>Runs a library's reader. They have no one type of exception for damaged data.</summary>
    public static T Guard<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (BadInputException or OperationCanceledException))
        {
            throw Damaged(name, error);
        }
    }

    /// <summary>The first bytes, which are still to be read afterwards.</summary>
    public ReadOnlySpan<byte> Start()
    {
        var start = new byte[MaxRead];
        ahead = start.AsMemory(0, ReadAtLeast(start, source.IsLive ? 4 : start.Length, throwOnEndOfStream: false));
        return ahead.Span;
    }

    public override int Read(Span<byte> buffer)
    {
        if (!ahead.IsEmpty)
        {
            var known = Math.Min(buffer.Length, ahead.Length);
            ahead.Span[..known].CopyTo(buffer);
            ahead = ahead[known..];
            return known;
        }

        cancellation.ThrowIfCancellationRequested();
        try
        {
            var count = inner.Read(buffer[..Math.Min(buffer.Length, MaxRead)]);
            checksum?.Append(buffer[..count]);
            return count == 0 && !buffer.IsEmpty && checksum?.GetCurrentHashAsUInt32() != source.Crc32
                ? throw Damaged(source.Name)
                : count;
        }
        catch (InvalidDataException error)
        {
            throw Damaged(source.Name, error);
        }
    }
}
