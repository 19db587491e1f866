using StreamRouting.Core.History;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>Finished trips: a row for each, with its ends, its departure, what it took and perhaps its links.</summary>
internal static class FinishedTripsCsv
{
    private const string Measured = TripEndColumns.Measured;

    public static TableFormat Format { get; } = new("finished-trips", (header, _) => header.Has(Measured), Read);

    private static IEnumerable<FinishedTrip> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var origins = new TripEndColumns(table, "from");
        var destinations = new TripEndColumns(table, "to");
        var times = table.Column("depart") is not Header.Absent and var depart
            ? rows.Times(depart)
            : throw table.Error("a table of finished trips needs a column called depart.");
        var measured = table.Column(Measured);
        var driven = table.Column("driven_links");
        while (rows.Next())
        {
            if (
                times.TryRead(out var time)
                && rows.TryNumber(measured, out var seconds)
                && (seconds is not null || rows.File.Reject(RowCauses.BadNumber, $"{Measured} is empty"))
                && TryPlace(origins, out var from)
                && TryPlace(destinations, out var to)
            )
            {
                var links = table.Text(driven)?.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
                yield return new FinishedTrip(from, to, time, seconds!.Value, links);
            }
        }

        bool TryPlace(TripEndColumns columns, out TripPlace place) =>
            columns.TryRead(out place) || rows.File.Reject(RowCauses.BadPosition, columns.Fault);
    }
}
