using nietras.SeparatedValues;

namespace StreamRouting.Formats.Tables;

/// <summary>
/// Splits a block of whole rows into cells with Sep, passing over rows that hold nothing. Cells are unquoted here,
/// since Sep trims only spaces, and release 0.1 also takes tabs, no-break spaces and byte-order marks around a quoted
/// cell.
/// </summary>
internal sealed class RowSplitter(ReadOnlyMemory<char> rows, char separator, int margin) : IDisposable
{
    private readonly SepReader reader = new Sep(separator)
        .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
        .From(new BlockReader(rows));

    private int nextLine = 1;

    /// <summary>
    /// The first line of the row, counted from 1 in the block. Sep's own count is one too many for a first row.
    /// </summary>
    public int Line { get; private set; }

    public int Width { get; private set; }

    /// <summary>A cell without its quotes and padding. One that the row does not have is empty.</summary>
    public ReadOnlySpan<char> this[int column] =>
        (uint)column < (uint)Width ? Clean(reader.Current[margin + column].Span) : [];

    public bool Next()
    {
        while (reader.MoveNext())
        {
            Line = nextLine;
            Width = Math.Max(0, reader.Current.ColCount - margin);
            nextLine += 1 + reader.Current.Span.Count('\n');
            while (Width > 0 && this[Width - 1].IsEmpty)
            {
                Width--;
            }

            if (Width > 0)
            {
                return true;
            }
        }

        return false;
    }

    public string[] ToArray() => [.. Enumerable.Range(0, Width).Select(column => this[column].ToString())];

    public void Dispose() => reader.Dispose();

    private static ReadOnlySpan<char> Clean(ReadOnlySpan<char> cell)
    {
        // Files that were joined end to end have a byte-order mark in the middle; DOS ended a file with Ctrl-Z.
        cell = cell.Trim() is ['\uFEFF' or '\u001A', .. var rest] ? rest : cell.Trim();
        if (cell is ['"', .. var inner, '"'])
        {
            cell = (
                inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner
            ).Trim();
        }

        return cell.Contains(StrayQuotes.Placeholder) ? cell.ToString().Replace(StrayQuotes.Placeholder, '"') : cell;
    }

    // Sep's FromText would need each block copied to a string, which the `inspect` benchmark's long tables pay for.
    private sealed class BlockReader(ReadOnlyMemory<char> rest) : TextReader
    {
        public override int Peek() => rest.IsEmpty ? -1 : rest.Span[0];

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

        public override int Read(Span<char> buffer)
        {
            var count = Math.Min(buffer.Length, rest.Length);
            rest.Span[..count].CopyTo(buffer);
            rest = rest[count..];
            return count;
        }
    }
}
