namespace StreamRouting.Formats.Files;

/// <summary>A file that waits at its end for more, and ends only when it has been rotated or written afresh.</summary>
internal sealed class GrowingFile(string path, FileStream file, TimeSpan every, CancellationToken cancellation)
    : ForwardStream(file)
{
    private const int Remembered = 4096;

    private byte[] lastRead = [];

    public override int Read(Span<byte> buffer)
    {
        while (true)
        {
            // What was written to a file before it was moved away is still read. One overwritten in place has no more
            // to give.
            var count = Holds(file, lastRead) ? file.Read(buffer) : 0;
            if (count > 0)
            {
                byte[] joined = [.. lastRead, .. buffer[..count]];
                lastRead = joined[Math.Max(0, joined.Length - Remembered)..];
                return count;
            }

            if (buffer.IsEmpty || WasReplaced())
            {
                return 0;
            }

            Pause.For(every, cancellation);
        }
    }

    private bool WasReplaced()
    {
        try
        {
            using var present = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            return !Holds(present, lastRead) || present.Length > file.Length;
        }
        catch (FileNotFoundException)
        {
            // It has been moved away, and its successor is still to come.
            return false;
        }
    }

    private bool Holds(FileStream candidate, byte[] expected)
    {
        var found = new byte[expected.Length];
        return RandomAccess.Read(candidate.SafeFileHandle, found, file.Position - expected.Length) == found.Length
            && found.SequenceEqual(expected);
    }
}

internal static class Pause
{
    public static void For(TimeSpan time, CancellationToken cancellation) =>
        Task.Delay(time, TimeProvider.System, cancellation).GetAwaiter().GetResult();
}
