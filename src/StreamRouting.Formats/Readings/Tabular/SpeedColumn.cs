using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>Where a table's speeds come from: a column of them, or of travel times over the sensors' links.</summary>
internal sealed class SpeedColumn
{
    private readonly ReadingRows rows;
    private readonly int column;
    private readonly SpeedUnit unit;
    private readonly double? secondsPerUnit;

    private SpeedColumn(ReadingRows rows, int column, bool holdsTimes, SpeedUnit? ofFormat)
    {
        this.rows = rows;
        this.column = column;
        var name = rows.Table.NameOf(column);
        rows.File.Line = rows.Table.Header.Line;
        if (holdsTimes)
        {
            secondsPerUnit = rows.File.TravelTimeUnitOf(name);
        }
        else if (TravelTimes.IsMentioned(name))
        {
            throw rows.Table.Error(
                $"{UserText.Quote(name)} holds travel times, and not speeds. Name it with --map travel_time=COLUMN."
            );
        }
        else
        {
            unit = rows.UnitOf(column, ofFormat);
        }
    }

    /// <summary>Whether the column is that of trucks alone.</summary>
    public bool IsOfTrucks { get; private init; }

    /// <summary>Null if the table has neither. A speed is preferred, unless the user names the travel time.</summary>
    public static SpeedColumn? Of(ReadingRows rows, SpeedUnit? ofFormat = null)
    {
        var settings = rows.File.Settings;
        var isNamed = settings.Columns.ContainsKey(Field.Speed) || settings.Columns.ContainsKey(Field.TravelTime);
        if (settings.Trucks && !isNamed && TrucksIn(rows.Table.Header) is >= 0 and var trucks)
        {
            return new(rows, trucks, TravelTimes.IsMentioned(rows.Table.NameOf(trucks)), ofFormat)
            {
                IsOfTrucks = true,
            };
        }

        var speeds = rows.Column(Field.Speed);
        return rows.Column(Field.TravelTime) is >= 0 and var times
            && (speeds == Header.Absent || settings.Columns.ContainsKey(Field.TravelTime))
                ? new(rows, times, holdsTimes: true, ofFormat)
            : speeds != Header.Absent ? new(rows, speeds, holdsTimes: false, ofFormat)
            : null;
    }

    /// <summary>The column of the trucks' speeds or travel times, or <see cref="Header.Absent"/>.</summary>
    public static int TrucksIn(Header header) => header.FindWhere(IsTruckSpeed);

    /// <summary>For the only column of values in a table.</summary>
    public static SpeedColumn At(ReadingRows rows, int column) =>
        new(rows, column, rows.File.Settings.TravelTimeUnit is not null, null);

    /// <param name="sensor">The row's sensor.</param>
    /// <param name="isEmpty">Whether the cell has no value.</param>
    /// <param name="speed">Null also for a travel time of 0, or over an unknown length.</param>
    public bool TryRead(string sensor, out bool isEmpty, out Speed? speed)
    {
        var isReadable = rows.TryNumber(column, out var value);
        isEmpty = value is null;
        speed = (value * secondsPerUnit) is { } seconds ? rows.File.SpeedOver(sensor, seconds) : value.In(unit);
        return isReadable;
    }

    private static bool IsTruckSpeed(string name) =>
        Header.Fold(name) is var folded
        && (folded.Contains("TRUCK", StringComparison.Ordinal) || folded.Contains("HGV", StringComparison.Ordinal))
        && (
            folded.Contains("SPEED", StringComparison.Ordinal)
            || Units.Split(name).Unit is not null
            || TravelTimes.IsMentioned(name)
        );
}
