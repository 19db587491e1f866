using NodaTime;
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
    TravelTime,

    /// <summary>The vehicles in an interval of unknown length, of which only a 0 can be used.</summary>
    Count,

    /// <summary>The reader at which a travel time ends.</summary>
    ToSensor,
}

/// <summary>
/// Finds the column of a field, by the user's word or else by the names that such columns usually have.
/// </summary>
internal static class Fields
{
    /// <summary>Given in place of a column, so that a field is not read.</summary>
    public const string None = "none";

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
        [Field.TravelTime] = "travel_time",
        [Field.Count] = "count volume total_volume vehicle_count vehicles",
        [Field.ToSensor] = "to_sensor",
    }.ToDictionary(field => field.Key, field => field.Value.Split(' '));

    public static int Find(this Header header, Field field, ReadingSettings settings)
    {
        if (settings.Columns.TryGetValue(field, out var mapped))
        {
            return header.Find(mapped);
        }

        return field switch
        {
            Field.Time => TimeIn(header),
            Field.Speed => SpeedIn(header),
            Field.TravelTime => header.FindWhere(TravelTimes.IsName),
            _ => header.Find(UsualNames[field]),
        };
    }

    /// <summary>Whether it has a speed, or a travel time to work one out from.</summary>
    public static bool HasSpeeds(this Header header, ReadingSettings settings) =>
        header.Has(settings, Field.Speed) || header.Has(settings, Field.TravelTime);

    public static bool Has(this Header header, ReadingSettings settings, params IEnumerable<Field> fields) =>
        fields
            .Concat(settings.Columns.Where(column => column.Value != None).Select(column => column.Key))
            .All(field => header.Find(field, settings) != Header.Absent);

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

    // A column that names its unit says more than one that does not.
    private static int SpeedIn(Header header) =>
        header
            .Names.Select(Units.Split)
            .Index()
            .Where(column =>
                UsualNames[Field.Speed].Any(name => Header.Fold(name) == Header.Fold(column.Item.Name))
                || Units.OfSpeed(column.Item.Name) is not null
                || (column.Item.Unit is not null && Header.Fold(column.Item.Name) is "AVG" or "AVERAGE" or "MEAN")
            )
            .OrderBy(column => column.Item.Unit is null)
            .Select(column => column.Index)
            .FirstOrDefault(Header.Absent);

    // An hour or a date may only repeat a part of a whole time, which has a name of its own such as "Read Date".
    private static int TimeIn(Header header)
    {
        var named = header.Find(UsualNames[Field.Time]);
        if (named != Header.Absent && Header.Fold(header.Names[named]) is not ("HOUR" or "DATE"))
        {
            return named;
        }

        // Without a speed to go with it, any dated table would pass for a wide one.
        if (SpeedIn(header) == Header.Absent && header.FindWhere(TravelTimes.IsName) == Header.Absent)
        {
            return named;
        }

        var whole = header
            .Names.Index()
            .Where(column =>
                column.Item.Contains("date", StringComparison.OrdinalIgnoreCase)
                || column.Item.Contains("time", StringComparison.OrdinalIgnoreCase)
            )
            .Where(column => header.SampleOf(column.Index).Any(HasDateAndClock))
            .Take(2)
            .ToList();
        return whole is [var only] ? only.Index : named;

        static bool HasDateAndClock(string cell) =>
            cell.Contains(':')
            && TimestampParts.Parse(cell)?.SinceMidnight > Duration.Zero
            && TimestampParts.IsTime(cell);
    }

    private static BadInputException Refusal(string pair) =>
        new(
            $"--map takes FIELD=COLUMN, not {UserText.Quote(pair)}. "
                + $"The fields are {string.Join(", ", Enum.GetValues<Field>().Select(field => field.WireName()))}."
        );
}
