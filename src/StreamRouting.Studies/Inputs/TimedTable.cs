using NodaTime;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Inputs;

/// <summary>
/// Reads the times in a table as those of readings are read, but refuses a bad one where that would pass it over.
/// </summary>
internal sealed class TimedTable
{
    private readonly Table table;
    private readonly FileContext file;
    private readonly TimeReader times;

    public TimedTable(Table table, int firstTimeColumn, ReadingSettings settings, Action<string> note)
    {
        this.table = table;
        file = new FileContext(Source.File(table.Name), settings, new SensorIds(settings.Network), note, Refuse);
        times = new TimeReader(file) { Ahead = table.Header.SampleOf(firstTimeColumn) };
    }

    /// <summary>The present row, as a message names it.</summary>
    public string Where => $"{table.Name}, line {table.Line}";

    public Instant Time(int column)
    {
        file.Line = table.Line;
        return times.TryRead(table[column], out var time)
            ? time
            : throw table.Error($"{table.NameOf(column)} is not a time.");
    }

    private void Refuse(RowProblem problem) => throw table.Error($"{problem.Detail.TrimEnd('.')}.");
}
