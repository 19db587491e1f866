using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Tables;

/// <summary>A list of holidays: a date a line, or a table with a <c>date</c> column.</summary>
internal static class HolidayFile
{
    /// <summary>Stands in place of a file, to go back from a store's own holidays to the US federal ones.</summary>
    public const string Federal = "federal";

    public static TrafficCalendar CalendarOf(DateTimeZone zone, string? path) =>
        new(zone, path is null or Federal ? null : Read(path)) { HolidaysAreGiven = path is not null };

    public static IReadOnlySet<LocalDate> Read(string path)
    {
        using var window = FileText.Open(path);
        var header = HeaderSearch.Find(window, row =>
            row.Has("date") || Candidates(row.Names[0]).IsDate || LooksLikeDate(row.Names[0])
        ) ?? throw new BadInputException($"{path} has no dates; write one a line, such as 2024-12-25.");
        using var table = new Table(window, header, hasNames: header.Has("date"));
        var column = Math.Max(0, table.Column("date"));
        var rows = new List<(long Line, string Text, DateCandidates Date)>();
        while (table.NextOfAnyWidth())
        {
            if (table[0] is not ['#', ..])
            {
                var text = table[column].ToString();
                rows.Add((table.Line, text, Candidates(text)));
            }
        }

        var order = rows.Select(row => row.Date.Proves).FirstOrDefault(proof => proof is not null);
        return rows.Select(row =>
            {
                var isAmbiguous = order is null && row.Date.MonthFirst != row.Date.DayFirst;
                var fault = isAmbiguous ? "could have the day or the month first" : "is not a date";
                return (isAmbiguous ? null : row.Date.In(order ?? default))
                    ?? throw BadInputException.At(
                        path,
                        row.Line,
                        $"{UserText.Quote(row.Text)} {fault}; write it as 2024-12-25."
                    );
            })
            .ToHashSet();
    }

    // A slip in the first date must not pass for a title.
    private static bool LooksLikeDate(string text) =>
        text.Count(char.IsAsciiDigit) > 4 && text is not ['#', ..] && !text.Contains(' ');

    private static DateCandidates Candidates(string text) =>
        DateCandidates.Parse(TimestampParts.Parse(text)?.Date ?? "");
}
