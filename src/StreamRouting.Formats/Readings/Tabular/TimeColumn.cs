using NodaTime;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>A table's times, which may lie in one column or be spread over several.</summary>
internal sealed class TimeColumn(Table table, int time, int date, TimeReader reader)
{
    private readonly bool isHour = date != Header.Absent && time == table.Header.Find("hour");
    private readonly int minute = table.Header.Find("minute");
    private readonly int year = table.Header.Find("year");
    private readonly int month = table.Header.Find("month");

    public bool TryRead(out Instant instant) =>
        reader.TryRead(date == Header.Absent ? table[time] : $"{Date()} {Clock()}", out instant);

    private ReadOnlySpan<char> Date()
    {
        var cell = table[date];
        if (cell.Length <= 2 && year != Header.Absent && month != Header.Absent)
        {
            return $"{table[year]}-{table[month]}-{cell}";
        }

        // A database writes a date with a midnight of its own, and a spreadsheet as a number of five digits.
        return
            (cell.Contains(':') || cell.Length == 5)
            && TimestampParts.Parse(cell) is { SinceMidnight.TotalSeconds: 0 } parts
            ? parts.Date
            : cell;
    }

    private ReadOnlySpan<char> Clock() =>
        isHour && table[time].Length <= 2 ? $"{table[time]}:{table[minute].ToString().PadLeft(2, '0')}" : table[time];
}
