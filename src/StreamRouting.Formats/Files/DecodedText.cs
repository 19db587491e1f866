using System.Text;

namespace StreamRouting.Formats.Files;

/// <summary>
/// The text of a stream in whichever encoding it was saved. Unlike <see cref="StreamReader"/> it never waits for more bytes
/// while it has some text to give, which a pipe or a growing file needs.
/// </summary>
internal sealed class DecodedText : TextReader
{
    private static readonly Encoding Windows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static readonly Encoding[] Marked =
        [Encoding.UTF32, new UTF32Encoding(bigEndian: true, true), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];

    private readonly Stream stream;
    private readonly Decoder decoder;
    private readonly byte[] bytes = new byte[32 * 1024];
    private readonly char[] chars = new char[(32 * 1024) + 8];
    private Memory<char> unread;

    public DecodedText(Stream stream)
    {
        this.stream = stream;
        var start = bytes.AsSpan(0, stream.ReadAtLeast(bytes, 4, throwOnEndOfStream: false));
        var (encoding, markLength) = Detect(start);
        decoder = encoding.GetDecoder();
        if (encoding == Encoding.UTF8)
        {
            decoder.Fallback = new WindowsFallback();
        }

        unread = chars.AsMemory(0, decoder.GetChars(start[markLength..], chars, flush: false));
    }

    /// <summary>The text that has arrived but not been read, for telling formats apart.</summary>
    public ReadOnlySpan<char> Ahead => Fill() ? unread.Span : [];

    public static (Encoding Encoding, int MarkLength) Detect(ReadOnlySpan<byte> start)
    {
        foreach (var encoding in Marked)
        {
            if (start.StartsWith(encoding.Preamble))
            {
                return (encoding, encoding.Preamble.Length);
            }
        }

        return start switch
        {
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => (Encoding.UTF8, 0),
        };
    }

    public override int Peek() => Fill() ? unread.Span[0] : -1;

    public override int Read()
    {
        Span<char> one = stackalloc char[1];
        return Read(one) == 1 ? one[0] : -1;
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        var count = Fill() ? Math.Min(buffer.Length, unread.Length) : 0;
        unread.Span[..count].CopyTo(buffer);
        unread = unread[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            stream.Dispose();
        }

        base.Dispose(disposing);
    }

    private bool Fill()
    {
        for (var count = -1; unread.IsEmpty && count != 0;)
        {
            count = stream.Read(bytes);
            unread = chars.AsMemory(0, decoder.GetChars(bytes.AsSpan(0, count), chars, flush: count == 0));
        }

        return !unread.IsEmpty;
    }

    // The first accented letter may come a gigabyte into a file, so the choice between UTF-8 and Windows-1252 is made there.
    private sealed class WindowsFallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

        private sealed class Buffer : DecoderFallbackBuffer
        {
            private string text = "";
            private int next;

            public override int Remaining => text.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (text, next) = (Windows.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

            public override bool MovePrevious() => next > 0 && --next >= 0;
        }
    }
}
