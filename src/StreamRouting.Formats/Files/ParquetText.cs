using System.Buffers;
using System.Globalization;
using System.Text;
using Parquet;
using Parquet.Schema;
using StreamRouting.Core;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

namespace StreamRouting.Formats.Files;

/// <summary>
/// A Parquet file as tab-separated text, so that every reader of tables takes it too. A row group is in memory at once.
/// </summary>
internal sealed class ParquetText : ForwardStream
{
    public const long MaxGroupCells = 64_000_000;
    public const long MaxGroupBytes = 1 << 30;

    private const int RowsAtOnce = 64;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create("\t\r\n\",;|");

    private readonly string name;
    private readonly ParquetReader reader;
    private readonly DataField[] fields;
    private readonly StringBuilder text = new();
    private Action<int>[] columns = [];
    private ReadOnlyMemory<byte> unread;
    private int nextGroup;
    private int nextRow;
    private int rows;

    /// <param name="name">For messages.</param>
    /// <param name="file">It can seek, and is left open.</param>
    public ParquetText(string name, Stream file)
        : base(null)
    {
        this.name = name;
        reader = SourceStream.Guard(name, () => ParquetFile.OpenAsync(file, leaveOpen: true).GetAwaiter().GetResult());
        fields = SourceStream.Guard(name, () => reader.Schema.DataFields.Where(IsRead).ToArray());
        unread = Encoding.UTF8.GetBytes(string.Join('\t', fields.Select(field => Quoted(NameOf(field)))) + "\n");
    }

    public static bool Recognises(ReadOnlySpan<byte> start) => start is [0x50, 0x41, 0x52, 0x31, 0x15, ..];

    public override int Read(Span<byte> buffer)
    {
        var filled = 0;
        while (filled < buffer.Length && (!unread.IsEmpty || SourceStream.Guard(name, NextRows)))
        {
            var count = Math.Min(buffer.Length - filled, unread.Length);
            unread.Span[..count].CopyTo(buffer[filled..]);
            unread = unread[count..];
            filled += count;
        }

        return filled;
    }

    // Pandas saves an index that has no name as a last column. It holds the times, or else only numbers the rows.
    private static bool IsIndex(DataField field) => field.Name.StartsWith("__index_level_", StringComparison.Ordinal);

    private static bool IsRead(DataField field) =>
        field.MaxRepetitionLevel == 0 && (!IsIndex(field) || field.ClrType == typeof(DateTime));

    private static string NameOf(DataField field) => IsIndex(field) ? "time" : field.Name;

    private static string Quoted(string cell) =>
        cell.AsSpan().ContainsAny(NeedQuotes)
            ? $"\"{cell.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : cell;

    private bool NextRows()
    {
        while (nextRow == rows)
        {
            if (nextGroup == reader.RowGroupCount || fields.Length == 0)
            {
                return false;
            }

            ReadGroup();
        }

        text.Clear();
        for (var end = Math.Min(rows, nextRow + RowsAtOnce); nextRow < end; nextRow++)
        {
            foreach (var column in columns)
            {
                column(nextRow);
                text.Append('\t');
            }

            text[^1] = '\n';
        }

        unread = Encoding.UTF8.GetBytes(text.ToString());
        return true;
    }

    private void ReadGroup()
    {
        using var group = reader.OpenRowGroupReader(nextGroup++);
        if (group.RowCount > MaxGroupCells / fields.Length || group.RowGroup.TotalByteSize > MaxGroupBytes)
        {
            throw new BadInputException(
                $"{name} has a row group over the limit of {MaxGroupCells:N0} cells or 1 GiB. Write it with "
                    + $"smaller ones."
            );
        }

        nextRow = 0;
        rows = (int)group.RowCount;
        columns = Array.ConvertAll(fields, field => ColumnOf(group, field));
    }

    private Action<int> ColumnOf(ParquetRowGroupReader group, DataField field) =>
        Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Int32 when TicksInTimeOfDay(field) is { } ticks => Values<int>(group, field, time =>
                ClockOf(time * ticks)
            ),
            TypeCode.Int64 when TicksInTimeOfDay(field) is { } ticks => Values<long>(group, field, time =>
                ClockOf(time * ticks)
            ),
            TypeCode.Double => Values<double>(group, field),
            TypeCode.Single => Values<float>(group, field),
            TypeCode.Decimal => Values<decimal>(group, field),
            TypeCode.Int64 => Values<long>(group, field),
            TypeCode.Int32 => Values<int>(group, field),
            TypeCode.Int16 => Values<short>(group, field),
            TypeCode.SByte => Values<sbyte>(group, field),
            TypeCode.UInt64 => Values<ulong>(group, field),
            TypeCode.UInt32 => Values<uint>(group, field),
            TypeCode.UInt16 => Values<ushort>(group, field),
            TypeCode.Byte => Values<byte>(group, field),
            TypeCode.DateTime => Values<DateTime>(group, field, FormatOf(field)),
            _ when field.ClrType == typeof(DateOnly) => Values<DateOnly>(group, field, "yyyy-MM-dd"),

            _ when field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) => Texts(
                group,
                field
            ),
            _ => _ => { },
        };

    private static double? TicksInTimeOfDay(DataField field) =>
        field.SchemaElement switch
        {
            { LogicalType.TIME.Unit.NANOS: not null } => 0.01,
            { LogicalType.TIME.Unit.MICROS: not null } or { ConvertedType: Parquet.Meta.ConvertedType.TIME_MICROS } =>
                10,
            { LogicalType.TIME: not null } or { ConvertedType: Parquet.Meta.ConvertedType.TIME_MILLIS } => 10_000,
            _ => null,
        };

    private static string ClockOf(double ticks) =>
        new TimeSpan((long)Math.Round(ticks)).ToString("c", CultureInfo.InvariantCulture);

    // Only a column that says so holds moments. The others, such as pandas's plain times, are local.
    private static string FormatOf(DataField field) =>
        field.SchemaElement switch
        {
            { ConvertedType: Parquet.Meta.ConvertedType.DATE } or { LogicalType.DATE: not null } => "yyyy-MM-dd",
            { LogicalType.TIMESTAMP.IsAdjustedToUTC: false } => "yyyy-MM-dd HH:mm:ss.FFF",
            _ => "yyyy-MM-dd HH:mm:ss.FFF'Z'",
        };

    private Action<int> Texts(ParquetRowGroupReader group, DataField field)
    {
        var values = new string?[rows];
        group.ReadAsync(field, values.AsMemory()).AsTask().GetAwaiter().GetResult();
        return row => text.Append(Quoted(values[row] ?? ""));
    }

    private Action<int> Values<T>(ParquetRowGroupReader group, DataField field, string? format = null)
        where T : struct, IFormattable =>
        Values<T>(group, field, value => value.ToString(format, CultureInfo.InvariantCulture));

    private Action<int> Values<T>(ParquetRowGroupReader group, DataField field, Func<T, string> textOf)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[rows];
            group.ReadAsync(field, optional.AsMemory()).AsTask().GetAwaiter().GetResult();
            return row => text.Append(optional[row] is { } value ? textOf(value) : null);
        }

        var values = new T[rows];
        group.ReadAsync(field, values.AsMemory()).AsTask().GetAwaiter().GetResult();
        return row => text.Append(textOf(values[row]));
    }
}
