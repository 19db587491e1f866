using System.Globalization;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Inputs;

/// <summary>
/// How demand varies through the day: a row for each slot, with its start and the mean and sd of its demand.
/// </summary>
internal static class ProfileFile
{
    private const int DayMinutes = 24 * 60;
    private const int MaxMultiple = 100;

    private static readonly string[] Start = ["start", "time", "slot"];
    private static readonly string[] Mean = ["mean", "factor"];
    private static readonly string[] Clocks = ["H:mm", "H:mm:ss", "h:mm tt", "h:mm:ss tt", "H.mm"];

    /// <summary>A slot lasts until the next. The last is as long as the one before it, or else an hour.</summary>
    public static List<DemandSlot> Read(string path)
    {
        using var table = Table.OpenWith(path, Start, Mean, ["sd"]);
        var start = table.Column(Start);
        var mean = table.Column(Mean);
        var sd = table.Column("sd");
        var rows = new SortedList<int, DemandSlot>();
        while (table.Next())
        {
            var minute =
                TimeOnly.TryParseExact(table.Id(start), Clocks, CultureInfo.InvariantCulture, default, out var clock)
                && clock.Second == 0
                    ? (60 * clock.Hour) + clock.Minute
                    : throw table.Error($"{UserText.Quote(table[start])} is not a time of day such as 07:30.");
            if (!rows.TryAdd(minute, new DemandSlot(minute, 0, Multiple(mean), Multiple(sd))))
            {
                throw table.Error($"two slots start at {clock:HH:mm}.");
            }
        }

        var starts = rows.Count > 0 ? rows.Keys : throw new BadInputException($"{path} has no slots.");
        var end = Math.Min(DayMinutes, starts[^1] + (starts.Count > 1 ? starts[^1] - starts[^2] : 60));
        return [.. rows.Values.Zip([.. starts.Skip(1), end], (slot, to) => slot with { To = to })];

        double Multiple(int column) =>
            table.RequiredAmount(column) is var value && value <= MaxMultiple
                ? value
                : throw table.Error(
                    $"{table.NameOf(column)} is {value}, and should be a multiple of the demand table, at "
                        + $"most {MaxMultiple}."
                );
    }
}
