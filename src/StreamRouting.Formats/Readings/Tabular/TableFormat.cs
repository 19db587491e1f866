using StreamRouting.Core.History;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>One layout of readings in a table.</summary>
/// <param name="Name">As <c>inspect</c> prints it.</param>
/// <param name="Recognises">Whether a row is the start of such a table.</param>
/// <param name="Read">Reads it, lazily.</param>
/// <param name="HasNames">False where the first row is data.</param>
internal sealed record TableFormat(
    string Name,
    Func<Header, ReadingSettings, bool> Recognises,
    Func<ReadingRows, IEnumerable<Reading>> Read,
    bool HasNames = true
)
{
    /// <summary>The most particular first, since a general one would take their files too.</summary>
    public static IReadOnlyList<TableFormat> All { get; } =
    [
        PemsFiveMinutes.Format,
        PemsRaw.Format,
        PemsReport.Format,
        Npmrds.Format,
        NycSpeeds.Format,
        WebTris.Format,
        FinishedTripsCsv.Format,
        GpsCsv.Format,
        LongCsv.Format,
        WideCsv.Format,
    ];

    public static TableFormat? Of(Header row, ReadingSettings settings)
    {
        // Names that someone has typed above a PeMS file must not make it an ordinary table, whose imputed rows would
        // be believed.
        var format = All.FirstOrDefault(each => each.Recognises(row, settings));
        return
            format is { HasNames: true }
            && settings.Columns.Count == 0
            && row.Sample is [var next, ..]
            && PemsFiveMinutes.IsRow(next)
            ? null
            : format;
    }
}
