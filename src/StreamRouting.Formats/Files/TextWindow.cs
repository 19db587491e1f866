using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>
/// The part of a text that has arrived and is not yet used. It grows only as far as one row needs. Sep's own buffer
/// cannot stand in for it: formats and headers are recognised by looking ahead in a pipe, and a followed file's row is
/// due as its line ends.
/// </summary>
internal sealed class TextWindow(Source source, Stream bytes) : IDisposable
{
    /// <summary>The most characters in a row: room for a wide table of half a million sensors.</summary>
    public const int MaxRowLength = 4 * 1024 * 1024;

    private readonly StreamReader text = TextEncodings.Reader(source, bytes);
    private char[] buffer = new char[64 * 1024];
    private int start;
    private int end;
    private bool afterCarriageReturn;

    public string Name => source.Name;

    /// <summary>Whether asking for more text than is needed could mean a long wait.</summary>
    public bool IsLive => source.IsLive;

    public Span<char> Text => buffer.AsSpan(start..end);

    /// <summary>The first block of the text, for telling formats apart. It is not consumed.</summary>
    public ReadOnlySpan<char> Start => HasText() ? Text : [];

    public bool Ended { get; private set; }

    /// <summary>How many lines have been consumed.</summary>
    public long Lines { get; private set; }

    /// <summary>
    /// The length of the whole lines in the window. At the end of the text the last line needs no line end.
    /// </summary>
    public int WholeLines => Ended ? Text.Length : Text.LastIndexOf('\n') + 1;

    /// <summary>
    /// Waits for more text, in which every kind of line end becomes a line feed. False once there is no more.
    /// </summary>
    public bool Extend()
    {
        if (Ended)
        {
            return false;
        }

        MakeRoom();
        var count = text.Read(buffer.AsSpan(end));
        Ended = count == 0;
        end += UnifyLineEnds(buffer.AsSpan(end, count));
        return true;
    }

    /// <summary>Waits, if the window is empty, for some text or the end.</summary>
    public bool HasText()
    {
        while (start == end && Extend()) { }

        return start < end;
    }

    /// <summary>
    /// Gives up the start of the window. What is returned is good until the next <see cref="Extend"/>.
    /// </summary>
    public ReadOnlyMemory<char> Consume(int length)
    {
        var taken = buffer.AsMemory(start, length);
        start += length;
        Lines += taken.Span.Count('\n');
        return taken;
    }

    /// <summary>The next line without its end, and its number.</summary>
    public bool TryReadLine(out ReadOnlyMemory<char> line, out long number)
    {
        while (!Text.Contains('\n') && Extend()) { }

        var length = Text.IndexOf('\n') is >= 0 and var lineEnd ? lineEnd + 1 : Text.Length;
        number = Lines + 1;
        line = Consume(length).TrimEnd('\n');
        return length > 0;
    }

    public void Dispose() => text.Dispose();

    private void MakeRoom()
    {
        if (Text.Length >= MaxRowLength)
        {
            throw BadInputException.At(
                Name,
                Lines + 1,
                $"a row is longer than the limit of {MaxRowLength:N0} characters."
            );
        }

        var target = Text.Length > buffer.Length / 2 ? new char[buffer.Length * 2] : buffer;
        Text.CopyTo(target);
        end = end - start;
        start = 0;
        buffer = target;
    }

    private int UnifyLineEnds(Span<char> fresh)
    {
        if (!afterCarriageReturn && !fresh.Contains('\r'))
        {
            return fresh.Length;
        }

        var kept = 0;
        foreach (var next in fresh)
        {
            if (next != '\n' || !afterCarriageReturn)
            {
                fresh[kept++] = next == '\r' ? '\n' : next;
            }

            afterCarriageReturn = next == '\r';
        }

        return kept;
    }
}
