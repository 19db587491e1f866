using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// The rows of a table of readings. Each <c>Try</c> rejects the row when it fails, and reading goes on.
/// </summary>
internal sealed class ReadingRows(Table table, FileContext file)
{
    private long rowsRead;

    public Table Table => table;

    public FileContext File => file;

    /// <summary>Whether cells must not be quoted in a rejection, because they could identify a vehicle.</summary>
    public bool HidesCells { get; set; }

    public bool Next()
    {
        while (table.NextOfAnyWidth())
        {
            file.Line = table.Line;
            if (table.Header.Names[0].Length > 0 && table.HasNames && table[0].SequenceEqual(table.Header.Names[0]))
            {
                // Reading on would give one sensor's speeds to another.
                throw table.Error(
                    "a second header differs from the first. Give the files that were joined here one by one."
                );
            }

            if (table[0] is ['#', ' ', ..] || (rowsRead++ == 0 && IsRowOfUnits()))
            {
                file.Skip("comments or rows of units");
            }
            else if (table.WhyTooWide() is not { } cause || file.Reject(RowCauses.MalformedRow, cause))
            {
                return true;
            }
        }

        return false;
    }

    public int Column(Field field) =>
        table.Header.Find(field, file.Settings) is >= 0 and var column
            ? table.Column(table.Header.Names[column])
            : Header.Absent;

    /// <summary>A column of a published layout, unless the user has named another.</summary>
    public int Column(Field field, params IEnumerable<string> names) =>
        file.Settings.Columns.ContainsKey(field) ? Column(field) : table.Column(names);

    public bool TryNumber(int column, out double? value) =>
        table.TryNumber(column, out value)
        || file.Reject(
            RowCauses.BadNumber,
            HidesCells ? $"{table.NameOf(column)} is not a number" : table.WhyNotANumber(column)
        );

    /// <summary>A number that may carry a per cent sign, which is dropped.</summary>
    public bool TryPercent(int column, out double? value)
    {
        if (
            table[column] is [.. var digits, '%']
            && table.NumbersIn(column).TryParse(digits.TrimEnd(), out var percent)
        )
        {
            value = percent;
            return true;
        }

        return TryNumber(column, out value);
    }

    /// <summary>The unit of a column of speeds, which its name may give, or a row of units below the names.</summary>
    public SpeedUnit UnitOf(int column, SpeedUnit? ofFormat = null, string? name = null) =>
        table.Header.Sample is [var below, ..] && column < below.Length && Units.OfSpeed(below[column]) is { } unit
            ? file.UnitNamed(unit)
            : file.UnitOfColumn(name ?? table.NameOf(column), ofFormat);

    /// <summary>A PeMS station, which is always a number.</summary>
    public bool TryStation(int column, out string station) =>
        file.TrySensor(table[column], out station)
        && (
            char.IsAsciiDigit(station[0])
            || file.Reject(RowCauses.BadId, $"{UserText.Quote(station)} is not the number of a station")
        );

    /// <summary>PeMS fills in for a station that is down, and only its "% observed" tells.</summary>
    public bool WasObserved(int column, string station) =>
        TryPercent(column, out var percent)
        && (percent != 0 || file.Reject(RowCauses.Imputed, "it is 0 % observed, so PeMS estimated it", station));

    /// <summary>The times in a column, joined to those of a date column where the table has both.</summary>
    public TimeColumn Times(
        int column,
        DateTimeZone? formatZone = null,
        DateOrder? formatOrder = null,
        int? dateColumn = null,
        bool listsEveryDay = false
    )
    {
        var hasOwnDate = table.Header.SampleOf(column).Any(TimestampParts.IsTime);
        var date =
            (dateColumn ?? Column(Field.Date)) is var found && found != column && !hasOwnDate ? found : Header.Absent;
        var dates = date == Header.Absent ? column : date;
        var inUtc = Header.Fold(table.NameOf(column)).EndsWith("UTC", StringComparison.Ordinal);
        return new TimeColumn(
            table,
            column,
            date,
            new TimeReader(file)
            {
                FormatZone = inUtc ? DateTimeZone.Utc : formatZone,
                FormatOrder = formatOrder,
                ListsEveryDay = listsEveryDay,
                Ahead = table.Header.SampleOf(dates).Concat(formatOrder is null ? WithoutRuns(WholeColumn(dates)) : []),
                HidesCells = HidesCells,
            }
        );
    }

    private bool IsRowOfUnits() =>
        table.Header.Sample is [var below, ..]
        && below.Any(cell => Units.OfSpeed(cell) is not null)
        && !below.Any(TimestampParts.IsTime)
        && table[0].SequenceEqual(below[0]);

    /// <summary>Whether the rows at the top all differ in a column, as they do in one that numbers them.</summary>
    public bool NeverRepeats(int column) =>
        table.Header.SampleOf(column).Distinct().Count() == table.Header.Sample.Count;

    /// <summary>Every cell of a column, by reading the file a second time. A live source gives none.</summary>
    public IEnumerable<string> WholeColumn(int column)
    {
        if (file.Source.IsLive)
        {
            yield break;
        }

        using var again = new Table(
            new TextWindow(file.Source, new SourceStream(file.Source, file.Source.Open(), CancellationToken.None)),
            table.Header
        );
        while (again.NextOfAnyWidth())
        {
            yield return again[column].ToString();
        }
    }

    private static IEnumerable<string> WithoutRuns(IEnumerable<string> cells)
    {
        var last = "";
        foreach (var cell in cells.Where(cell => cell != last))
        {
            last = cell;
            yield return cell;
        }
    }
}
