using Parquet.Schema;
using StreamRouting.Core.History;

namespace StreamRouting.Formats.Archive;

/// <summary>The columns of an archived day, which docs/archive.md describes for other readers.</summary>
internal static class DayFileSchema
{
    /// <summary>The file's own metadata that lists, as JSON, the links in each row group.</summary>
    public const string IndexKey = "streamrouting.links";

    public static DataField Link { get; } = new DataField<string>("link_id", nullable: false);

    public static DataField Sensor { get; } = new DataField<string>("sensor_id", nullable: true);

    public static DataField Time { get; } =
        new DateTimeDataField(
            "time",
            DateTimeFormat.Timestamp,
            isAdjustedToUTC: true,
            DateTimeTimeUnit.Millis,
            isNullable: false
        );

    public static DataField Speed { get; } = new DataField<float?>("speed_kph");

    public static DataField Seconds { get; } = new DataField<float?>("travel_time_seconds");

    public static DataField Occupancy { get; } = new DataField<float?>("occupancy");

    public static DataField PaceSum { get; } = new DataField<long>("pace_sum");

    /// <summary>The other sums of a cell, in the order in which <see cref="CellAt"/> takes them.</summary>
    public static (DataField Field, Func<Cell, int> Of)[] Counts { get; } =
    [
        (new DataField<int>("readings"), cell => cell.Readings),
        (new DataField<int>("speeds"), cell => cell.Speeds),
        (new DataField<int>("half_minutes"), cell => cell.HalfMinutes),
        (new DataField<int>("faulty"), cell => cell.Faulty),
        (new DataField<int>("occupancies"), cell => cell.Occupancies),
        (new DataField<int>("occupancy_sum"), cell => cell.OccupancySum),
        (new DataField<int>("zero_occupancies"), cell => cell.ZeroOccupancies),
        (new DataField<int>("high_occupancies"), cell => cell.HighOccupancies),
        (new DataField<int>("occupied_without_flow"), cell => cell.OccupiedWithoutFlow),
    ];

    public static ParquetSchema All { get; } =
        new([Link, Sensor, Time, Speed, Seconds, Occupancy, PaceSum, .. Counts.Select(count => count.Field)]);

    public static Cell CellAt(int row, long[] paceSums, int[][] counts) =>
        new()
        {
            PaceSum = paceSums[row],
            Readings = (ushort)counts[0][row],
            Speeds = (ushort)counts[1][row],
            HalfMinutes = (ushort)counts[2][row],
            Faulty = (ushort)counts[3][row],
            Occupancies = (ushort)counts[4][row],
            OccupancySum = counts[5][row],
            ZeroOccupancies = (ushort)counts[6][row],
            HighOccupancies = (ushort)counts[7][row],
            OccupiedWithoutFlow = (ushort)counts[8][row],
        };
}
