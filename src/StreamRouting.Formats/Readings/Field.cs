using StreamRouting.Core;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>What a column of a table of readings can hold.</summary>
internal enum Field
{
    Time,
    Date,
    Sensor,
    Speed,
    Flow,
    Occupancy,
    Vehicle,
    Lat,
    Lon,
    Heading,
}

/// <summary>
/// Finds the column of a field, by the user's word or else by the names that such columns usually have.
/// </summary>
internal static class Fields
{
    private static readonly Dictionary<Field, string[]> UsualNames = new Dictionary<Field, string>
    {
        [Field.Time] =
            "timestamp datetime time measurement_tstamp time_stamp timestamp_utc datetime_utc time_utc local_time "
            + "start_time interval_start observed_at recorded_at measurement_time gps_time ts 5_minutes "
            + "sample_time hour date",
        [Field.Date] = "date day",
        [Field.Sensor] =
            "sensor_id sensor detector_id detector station_id station vds_id vds site_id site loop_id segment_id "
            + "link_id id",
        [Field.Speed] = "speed avg_speed average_speed mean_speed velocity spd",
        [Field.Flow] = "flow flow_vph flow_veh_h flow_rate vph",
        [Field.Occupancy] = "occupancy occ avg_occupancy occupancy_pct occupancy_percent",
        [Field.Vehicle] =
            "vehicle_id vehicle veh_id device_id device probe_id taxi_id bus_id truck_id unit_id driver_id "
            + "track_id trace_id trip_id",
        [Field.Lat] = "lat latitude gps_lat position_latitude y",
        [Field.Lon] = "lon lng long longitude gps_lon position_longitude x",
        [Field.Heading] = "heading bearing course azimuth",
    }.ToDictionary(field => field.Key, field => field.Value.Split(' '));

    public static int Find(this Header header, Field field, ReadingSettings settings)
    {
        if (settings.Columns.TryGetValue(field, out var mapped))
        {
            return header.Find(mapped);
        }

        if (field != Field.Speed)
        {
            return header.Find(UsualNames[field]);
        }

        // A column that names its unit says more than one that does not.
        var speeds = header
            .Names.Select(Units.Split)
            .Index()
            .Where(column =>
                UsualNames[field].Any(name => Header.Fold(name) == Header.Fold(column.Item.Name))
                || Units.OfSpeed(column.Item.Name) is not null
            );
        return speeds
            .OrderBy(column => column.Item.Unit is null)
            .Select(column => column.Index)
            .FirstOrDefault(Header.Absent);
    }

    public static bool Has(this Header header, ReadingSettings settings, params IEnumerable<Field> fields) =>
        fields.Concat(settings.Columns.Keys).All(field => header.Find(field, settings) != Header.Absent);

    /// <summary>Reads pairs such as <c>time=Zeit</c>.</summary>
    public static Dictionary<Field, string> ParseMap(IEnumerable<string> pairs)
    {
        var map = new Dictionary<Field, string>();
        foreach (var pair in pairs.SelectMany(text => text.Count('=') > 1 ? text.Split(',') : [text]))
        {
            var (name, column) = pair.Split('=', 2, StringSplitOptions.TrimEntries) is [var left, var right]
                ? (left, right)
                : ("", "");
            var fields = Enum.GetValues<Field>()
                .Where(field => UsualNames[field].Contains(name, StringComparer.OrdinalIgnoreCase))
                .ToList();
            map[fields.Count > 0 && column.Length > 0 ? fields[^1] : throw Refusal(pair)] = column;
        }

        return map;
    }

    private static BadInputException Refusal(string pair) =>
        new(
            $"--map takes FIELD=COLUMN, not {UserText.Quote(pair)}. "
                + $"The fields are {string.Join(", ", Enum.GetNames<Field>()).ToLowerInvariant()}."
        );
}
