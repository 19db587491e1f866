using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>New York City DOT's link speeds, from the live feed or the open-data portal.</summary>
internal static class NycSpeeds
{
    public static TableFormat Format { get; } =
        new("nyc-dot", (header, _) => header.Has("link_id", "speed", "data_as_of"), Read);

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var file = rows.File;
        var links = rows.Column(Field.Sensor, "link_id");
        var speeds = rows.Column(Field.Speed, "speed");
        var statuses = table.Column("status");
        var times = rows.Times(rows.Column(Field.Time, "data_as_of"), TimeZones.Eastern, DateOrder.MonthFirst);
        var unit = file.UnitOfFormat(SpeedUnit.Mph);
        while (rows.Next())
        {
            // A link that is down keeps its last speed, or zero, under the status -101.
            if (
                file.TrySensor(table[links], out var link)
                && rows.TryNumber(statuses, out var status)
                && (
                    status is not < 0
                    || file.Reject(RowCauses.Flagged, $"its status is {status}, so its speed is not current", link)
                )
                && times.TryRead(out var time)
                && rows.TryNumber(speeds, out var speed)
            )
            {
                yield return new DetectorReading(link, time, speed.In(unit));
            }
        }
    }
}
