using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Readings.Documents;
using StreamRouting.Formats.Readings.Tabular;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>One file of readings, whose format has been recognised from its content.</summary>
internal sealed class ReadingFile(FileContext context, string format, IEnumerable<Reading> readings)
{
    public string Name => context.Name;

    public string Format => format;

    /// <summary>The line of the reading last yielded.</summary>
    public long Line => context.Line;

    /// <summary>Lazy, and good for one pass before the next file is asked for.</summary>
    public IEnumerable<Reading> Readings => readings;

    /// <summary>Known once a speed has been read.</summary>
    public Decision<SpeedUnit>? Unit => context.Unit;

    /// <summary>The zone of its local times; null if every time so far had an offset.</summary>
    public Decision<DateTimeZone>? Zone => context.Zone;

    /// <summary>Rows so far that were sound but not wanted, by reason.</summary>
    public IReadOnlyDictionary<string, long> Skipped => context.Skipped;

    public static ReadingFile Recognise(DecodedText text, FileContext context)
    {
        var window = new TextWindow(context.Name, text);
        if (text.Ahead.TrimStart() is ['{', ..])
        {
            return new ReadingFile(context, "json-lines", new JsonReadings(context).ReadLines(window));
        }

        TableFormat? FormatOf(Header row) => TableFormat.All.FirstOrDefault(each => each.Recognises(row, context.Settings));
        var header = HeaderSearch.Find(window, row => FormatOf(row) is not null)
            ?? throw new BadInputException($"{context.Name} is not a file of readings in any known format.");
        var table = FormatOf(header)!;
        return new ReadingFile(context, table.Name, table.Read(new ReadingRows(new Table(window, header, table.HasNames), context)));
    }
}
