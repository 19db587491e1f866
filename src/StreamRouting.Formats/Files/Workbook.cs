using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>
/// The sheets of an Excel workbook as tab-separated text, so that every reader of tables takes them too.
/// </summary>
internal static class Workbook
{
    /// <summary>A workbook's shared text is held in memory whole.</summary>
    public const long MaxSharedTextBytes = 100 * 1024 * 1024;

    private const int MaxRemarkRows = 100;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static IEnumerable<Source> Sheets(Source workbook, Stream file)
    {
        var sheets = Guard(workbook.Name, () => ListSheets(workbook.Name, file));
        return sheets.Select(
            (sheet, index) =>
                new Source(
                    sheets.Count == 1 ? workbook.Name : $"{workbook.Name}/{UserText.Printable(sheet.Name)}",
                    () => new SheetText(workbook.Name, Guard(workbook.Name, () => OpenAt(file, index)))
                )
                {
                    IsMember = workbook.IsMember || sheets.Count > 1,
                    Remarks = string.Concat(sheets.Where((_, other) => other != index).Select(other => other.Remarks)),
                }
        );
    }

    private static List<Sheet> ListSheets(string name, Stream file)
    {
        CheckSharedTextSize(name, file);
        using var reader = OpenAt(file, 0);
        var sheets = new List<Sheet>();
        do
        {
            var remarks = new StringBuilder();
            while (reader.RowCount <= MaxRemarkRows && reader.Read())
            {
                remarks.Append(Row(reader));
            }

            sheets.Add(new Sheet(reader.Name, remarks.ToString()));
        } while (reader.NextResult());
        return sheets;
    }

    private static void CheckSharedTextSize(string name, Stream file)
    {
        file.Position = 0;
        using var archive = file.ReadByte() == 'P' ? new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true) : null;
        var held = archive?.Entries.Where(entry => !entry.FullName.Contains("worksheets/", StringComparison.Ordinal))
            ?? [];
        if (held.Any(entry => entry.Length > MaxSharedTextBytes))
        {
            throw new BadInputException($"{name} has more than the limit of 100 MiB of shared text. Save it as CSV.");
        }
    }

    private static IExcelDataReader OpenAt(Stream file, int sheet)
    {
        file.Position = 0;
        var reader = ExcelReaderFactory.CreateReader(file, new ExcelReaderConfiguration { LeaveOpen = true });
        for (var index = 0; index < sheet; index++)
        {
            reader.NextResult();
        }

        return reader;
    }

    private static string Row(IExcelDataReader reader) =>
        string.Join('\t', Enumerable.Range(0, reader.FieldCount).Select(column => Cell(reader, column))) + "\n";

    private static string? Cell(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            // A date is stored as a fraction of a day, so 07:30 can come back a hair early. Day zero carries a time
            // alone.
            DateTime time => time.AddMilliseconds(0.5)
                .ToString(time.Year < 1900 ? "HH:mm:ss.FFF" : "yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            string text => $"\"{text.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
            var other => Convert.ToString(other, CultureInfo.InvariantCulture),
        };

    // The library has no one type of exception for a damaged workbook.
    private static T Guard<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (BadInputException or OperationCanceledException))
        {
            throw new BadInputException(
                $"{name} cannot be read as a workbook: {UserText.Printable(error.Message)}",
                error
            );
        }
    }

    private sealed record Sheet(string Name, string Remarks);

    private sealed class SheetText(string name, IExcelDataReader reader) : ForwardStream(reader)
    {
        private ReadOnlyMemory<byte> unread;

        public override int Read(Span<byte> buffer)
        {
            var filled = 0;
            while (filled < buffer.Length && (!unread.IsEmpty || Guard(name, NextRow)))
            {
                var count = Math.Min(buffer.Length - filled, unread.Length);
                unread.Span[..count].CopyTo(buffer[filled..]);
                unread = unread[count..];
                filled += count;
            }

            return filled;
        }

        private bool NextRow()
        {
            unread = reader.Read() ? Encoding.UTF8.GetBytes(Row(reader)) : default;
            return !unread.IsEmpty;
        }
    }
}
