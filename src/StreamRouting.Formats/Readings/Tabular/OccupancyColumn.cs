using StreamRouting.Core;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>
/// A column of occupancies, which may be shares or percentages. All of it is looked at first, since a night's
/// percentages are below 1 too.
/// </summary>
internal sealed class OccupancyColumn
{
    // Values from 1 to 100 are faults among shares up to the first of these, and a unit from the second.
    private const double FaultShare = 0.01;
    private const double PercentShare = 0.1;
    private const int Proof = 1000;
    private const string Advice = "Add --occupancy-unit percent or share.";

    private readonly ReadingRows rows;
    private readonly int column;
    private readonly double full;
    private readonly bool isUnproven;
    private long values;
    private long aboveOne;

    public OccupancyColumn(ReadingRows rows)
    {
        this.rows = rows;
        column = rows.Column(Field.Occupancy);
        var stated =
            column == Header.Absent ? 1
            : IsLabelledPercent() ? 100
            : rows.File.Settings.FullOccupancy;
        full = stated ?? FromValues();
        isUnproven = stated is null && full == 1 && rows.File.Source.IsLive;
        if (full == 100)
        {
            rows.File.Note("Occupancy is read as a percentage.");
        }
        else if (stated is null)
        {
            rows.File.Note("Occupancy is read as a share from 0 to 1. --occupancy-unit percent sets otherwise.");
        }
    }

    private bool IsAmbiguous => aboveOne > 1 && aboveOne > FaultShare * values;

    public bool TryRead(out double? share)
    {
        var isReadable = rows.TryPercent(column, out var value);
        share = value / full;
        if (isUnproven && value is { } number)
        {
            // A pipe cannot be read ahead, so it is stopped as soon as it shows that it was misread.
            Count(number);
            if (IsAmbiguous)
            {
                throw rows.Table.Error($"the occupancy began below 1, and now looks like a percentage. {Advice}");
            }
        }

        return isReadable;
    }

    private bool IsLabelledPercent() =>
        rows.Table.NameOf(column) is var name
        && (
            name.Contains('%')
            || name.Contains("pct", StringComparison.OrdinalIgnoreCase)
            || name.Contains("percent", StringComparison.OrdinalIgnoreCase)
            || rows.Table.Header.SampleOf(column).Any(cell => cell.EndsWith('%'))
        );

    private double FromValues()
    {
        var numbers = rows.Table.NumbersIn(column);
        foreach (var cell in rows.File.Source.IsLive ? rows.Table.Header.SampleOf(column) : rows.WholeColumn(column))
        {
            Count(numbers.TryParse(cell.TrimEnd('%', ' '), out var value) ? value : 0);
            if (aboveOne >= Proof && aboveOne >= PercentShare * values)
            {
                break;
            }
        }

        return !IsAmbiguous && aboveOne * 2 <= values ? 1
            : aboveOne >= PercentShare * values ? 100
            : throw BadInputException.At(
                rows.File.Name,
                rows.Table.Header.Line,
                $"{aboveOne:N0} of {values:N0} occupancies are above 1, so they could be percentages or faulty "
                    + $"shares. {Advice}"
            );
    }

    // An empty road reads 0 in either unit, and 255 or the like is a fault in either.
    private void Count(double value)
    {
        values += value is > 0 and <= 100 ? 1 : 0;
        aboveOne += value is > 1 and <= 100 ? 1 : 0;
    }
}
