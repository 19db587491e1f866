using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// A value for each row in each interval. Rows are kept in blocks, and within a block by interval, so a search that
/// stays in a few intervals reads little memory. A table shares with the one that it was made from every block that is
/// not written to.
/// </summary>
internal readonly struct IntervalTable<T>
    where T : struct
{
    public const int BlockRows = 64;

    private readonly T[][] blocks;
    private readonly bool[] isOwn;
    private readonly int intervals;

    public IntervalTable(int rows, int intervals, IntervalTable<T>? before)
    {
        this.intervals = intervals;
        blocks = new T[(rows + BlockRows - 1) / BlockRows][];
        isOwn = new bool[blocks.Length];
        before?.blocks.CopyTo(blocks, 0);
    }

    public T this[int row, int interval]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => blocks[(uint)row / BlockRows][(interval * BlockRows) + ((uint)row % BlockRows)];
    }

    /// <summary>A row's values, each <see cref="BlockRows"/> after the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> From(int row) =>
        blocks[(uint)row / BlockRows].AsSpan((int)((uint)row % BlockRows), ((intervals - 1) * BlockRows) + 1);

    public T[] Row(int row)
    {
        var values = new T[intervals];
        for (var interval = 0; interval < intervals; interval++)
        {
            values[interval] = this[row, interval];
        }

        return values;
    }

    /// <summary>Only while the table is being made.</summary>
    public void Write(int row, ReadOnlySpan<T> values)
    {
        var (block, offset) = Math.DivRem(row, BlockRows);
        if (!isOwn[block])
        {
            blocks[block] = blocks[block]?.AsSpan().ToArray() ?? new T[intervals * BlockRows];
            isOwn[block] = true;
        }

        for (var interval = 0; interval < intervals; interval++)
        {
            blocks[block][(interval * BlockRows) + offset] = values[interval];
        }
    }
}
