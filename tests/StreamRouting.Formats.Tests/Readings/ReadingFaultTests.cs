using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tests.Networks;

namespace StreamRouting.Formats.Tests.Readings;

/// <summary>Files that agencies and vendors really write, each with what it means.</summary>
public sealed class ReadingFaultTests
{
    private static readonly RoadNetwork Road = new(
        [new("A"), new("B")],
        [new("AB", new(0), new(1), 1000, new(100))],
        [new("s1", [new(0)], null), new("a-b", [new(0)], null)],
        DateTimeZone.Utc
    );

    [Theory]
    [InlineData("webtris.csv", "", "s1 2025-03-04 07:00 96.6; s1 2025-03-04 07:15 72.4; s1 2025-03-04 07:30 48.3")]
    [InlineData(
        "webtris.csv",
        "sensor=Site Name,date=Report Date,time=Time Period Ending,speed=Avg mph",
        "s1 2025-03-04 07:00 96.6; s1 2025-03-04 07:15 72.4; s1 2025-03-04 07:30 48.3"
    )]
    [InlineData("hour-and-day.csv", "", "s1 2025-03-14 07:15 37; s1 2025-03-14 07:30 30")]
    [InlineData(
        "blank-header.csv",
        "",
        "s1 2025-03-04 07:00 90; s2 2025-03-04 07:00 80; s1 2025-03-04 07:05 60; s2 2025-03-04 07:05 70"
    )]
    [InlineData(
        "austin-matches.csv",
        "sensor=origin_reader_identifier",
        "s1 2025-03-04 07:00 59.5; s1 2025-03-04 07:06 40.2"
    )]
    [InlineData(
        "austin-matches.csv",
        "sensor=origin_reader_identifier,travel_time=travel_time_seconds",
        "s1 2025-03-04 07:00 60; s1 2025-03-04 07:06 40"
    )]
    public void A_file_is_read_as_it_is_meant(string name, string map, string readings) =>
        Assert.Equal(readings, string.Join("; ", Fixture(name, With(map)).Lines));

    [Theory]
    [InlineData("04/03/2025 05/03/2025")]
    [InlineData("3/4/2025 3/5/2025")]
    [InlineData("3/4/2025 3/14/2025")]
    public void The_dates_of_a_WebTRIS_report_settle_their_own_order(string dates) =>
        Assert.Equal("s1 2025-03-04 07:00 96.6", WebTrisReport(dates).Lines.First());

    [Theory]
    [InlineData("3/4/2025")]
    [InlineData("3/4/2025 3/6/2025")]
    public void A_WebTRIS_report_that_could_be_either_way_round_is_refused(string dates) =>
        Assert.Contains(
            "'3/4/2025' could have the month or the day first. Add --date-order",
            Assert.Throws<BadInputException>(() => WebTrisReport(dates)).Message
        );

    [Theory]
    [InlineData("one-column.csv")]
    [InlineData("row-numbers.csv")]
    public void The_only_sensor_is_the_one_that_the_user_names(string name) =>
        Assert.Equal(
            ["s1 2025-03-04 07:00 90", "s1 2025-03-04 07:05 60"],
            Fixture(name, With("") with { SourceId = "s1" }).Lines
        );

    [Theory]
    [InlineData("austin-matches.csv", "", "--map sensor=COLUMN")]
    [InlineData(
        "austin-matches.csv",
        "sensor=origin_reader_identifier,speed=travel_time_seconds",
        "holds travel times, and not speeds"
    )]
    [InlineData("many-columns.csv", "", "'place', 'when', 'how_fast'. It needs")]
    public void A_refusal_says_what_settles_it(string name, string map, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Fixture(name, With(map))).Message);

    [Theory]
    [InlineData("sensor,time,travel_time\ns1,2025-03-04 07:00,60", "--travel-time-unit s or min")]
    [InlineData("time,s1_duration,s2_duration\n2025-03-04 07:00,60,70", "looks like a travel time")]
    public void A_travel_time_is_never_taken_for_a_speed(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Loaded.Text(text, With(""))).Message);

    [Theory]
    [InlineData("sensor,time,Travel Time (min)\ns1,2025-03-04 07:00,2", "", null, "s1")]
    [InlineData("sensor,time,JourneyTimeSeconds,lat,lon\ns1,2025-03-04 07:00,120,50,10", "", null, "s1")]
    [InlineData("sensor,time,tt\ns1,2025-03-04 07:00,2", "", 60.0, "s1")]
    [InlineData("time,s1\n2025-03-04 07:00,120", "", 1.0, "s1")]
    [InlineData("o,d,time,travel_time_ms\na,b,2025-03-04 07:00,120000", "sensor=o,to_sensor=d", null, "a-b")]
    public void A_travel_time_gives_the_speed_over_the_sensors_links(
        string text,
        string map,
        double? unit,
        string sensor
    ) =>
        Assert.Equal(
            [$"{sensor} 2025-03-04 07:00 30"],
            Loaded.Text(text, With(map) with { TravelTimeUnit = unit }).Lines
        );

    [Theory]
    [InlineData("time", "Tue Mar 04 07:05:30 CST 2025")]
    [InlineData("time", "Tue Mar  4 07:05:00 2025")]
    [InlineData("time", "Tue Mar 04 2025 07:05:00 GMT-0600 (Central Standard Time)")]
    [InlineData("date,time", "2025-03-04T00:00:00,07:05")]
    [InlineData("date,time", "45720,07:05")]
    [InlineData("date,hour,minute", "2025-03-04,7,5")]
    [InlineData("year,month,day,hour,minute", "2025,3,4,7,5")]
    [InlineData("date,hour", "2025-03-04 07:05,7")]
    public void A_time_may_be_spelled_or_spread_in_many_ways(string columns, string cells) =>
        Assert.Equal(
            ["s1 2025-03-04 13:05 50"],
            Loaded
                .Text(
                    $"sensor,{columns},speed_kph\ns1,{cells},50",
                    new() { TimeZone = DateTimeZoneProviders.Tzdb["America/Chicago"] }
                )
                .Lines
        );

    [Theory]
    [InlineData(100, null, 0.005)]
    [InlineData(3, null, 0.5)]
    [InlineData(0, 100.0, 0.005)]
    [InlineData(20, 1.0, 0.5)]
    public void The_unit_of_occupancy_is_that_of_the_whole_column(int lateJamRows, double? full, double first) =>
        Assert.Equal(
            first,
            Loaded
                .Bytes(Examples.Gzip(Occupancies(lateJamRows).Utf8()), new() { FullOccupancy = full })
                .Detectors[0]
                .Occupancy
        );

    [Fact]
    public void An_occupancy_that_could_be_either_is_refused_also_from_a_pipe()
    {
        var pipe = new Source("pipe", () => new MemoryStream(Occupancies(100).Utf8())) { IsLive = true };
        var piped = new ReadingFiles([], new(), _ => { }, _ => { }).Open(pipe, TestContext.Current.CancellationToken);

        Assert.Contains(
            "--occupancy-unit",
            Assert.Throws<BadInputException>(() => Loaded.Text(Occupancies(20))).Message
        );
        Assert.Contains(
            "--occupancy-unit",
            Assert.Throws<BadInputException>(() => piped.SelectMany(file => file.Readings).ToList()).Message
        );
    }

    [Theory]
    [InlineData("flow", "100,0", "", 0)]
    [InlineData("volume", "100,0", "", 0)]
    [InlineData("count,occupancy", "100,0,0", "", 0)]
    [InlineData("flow,occupancy", "4,0,0.9", "", 1)] // A vehicle crawls over the loop.
    [InlineData("flow", "100,0", "flow=none", 1)]
    public void No_speed_is_stored_where_nobody_passed(string columns, string cells, string map, int times)
    {
        var loaded = Loaded.Text($"sensor,time,speed_kph,{columns}\ns1,2025-03-04 03:00,{cells}", With(map));

        Assert.Equal(times, SecondsOn(Road, loaded).Count);
        Assert.Equal(times == 0, loaded.Notes.Exists(note => note.Contains("nobody passed", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("readings/gps-jump.csv", "works/side-road.osm", "Main Road 90")]
    [InlineData("readings/heading-zero.csv", "readings/north-south.osm", " 60")]
    [InlineData("formats/buses.pb", "works/side-road.osm", "Main Road 90")] // It waits 60 s at a stop between the links.
    public void A_drive_gives_the_times_of_the_road_that_it_took(string fixes, string map, string time)
    {
        var network = Imported.From(Repository.Fixture(map), new() { TimeZone = DateTimeZone.Utc }).Network;

        var times = SecondsOn(network, Loaded.From(Repository.Fixture(fixes)));

        Assert.NotEmpty(times);
        Assert.All(times, each => Assert.EndsWith(time, $"{each.Link.Name} {each.Seconds:0}"));
    }

    [Fact]
    public void A_feed_of_buses_leaves_out_those_at_stops_and_names_none()
    {
        var loaded = Loaded.From(Repository.Fixture("formats/buses.pb"));

        Assert.Equal(
            ("gtfs-realtime", 19, 6L),
            (loaded.Format, loaded.Fixes.Count, loaded.Files[0].Skipped["vehicles at a stop"])
        );
        Assert.Equal((90, 36), (loaded.Fixes[0].Heading, loaded.Fixes[0].Speed?.Kph));
        Assert.Equal([10, 9], loaded.Fixes.CountBy(fix => fix.VehicleId).Select(stretch => stretch.Value));
    }

    // Pandas and DuckDB wrote these.
    [Theory]
    [InlineData("wide-pandas", "s1 2025-03-03 22:00 90; s2 2025-03-03 22:00 80; s2 2025-03-03 22:05 70")]
    [InlineData("parts-pandas", "s1 2025-03-03 22:05 55.1")]
    [InlineData("long-duckdb", "s1 2025-03-04 06:00 89.3; s2 2025-03-04 06:05 48.3")]
    public void Parquet_is_a_table_whose_times_are_local_unless_it_says_not(string name, string readings) =>
        Assert.Equal(
            readings,
            string.Join(
                "; ",
                Loaded
                    .From(
                        Repository.Fixture($"formats/{name}.parquet"),
                        new() { TimeZone = DateTimeZoneProviders.Tzdb["Asia/Tokyo"] }
                    )
                    .Lines
            )
        );

    [Theory]
    [InlineData("sensor,time,speed_kph,truck_speed_kph\ns1,2025-03-04 07:00,90,60")]
    [InlineData(
        "datasource,tmc_code,measurement_tstamp,travel_time_seconds\nNPMRDS (Trucks),s1,2025-03-04 "
            + "07:00,60\nNPMRDS (Trucks and passenger vehicles),s1,2025-03-04 07:00,40"
    )]
    public void Trucks_are_kept_apart_from_all_traffic(string text)
    {
        Assert.Equal(["s1 2025-03-04 07:00 90"], Loaded.Text(text, With("")).Lines);
        Assert.Equal(["s1 2025-03-04 07:00 60"], Loaded.Text(text, With("") with { Trucks = true }).Lines);
    }

    private static ReadingSettings With(string map) =>
        new() { Network = Road, Columns = Fields.ParseMap(map.Length > 0 ? [map] : []) };

    private static Loaded Fixture(string name, ReadingSettings settings) =>
        Loaded.From(Repository.Fixture($"readings/{name}"), settings);

    private static Loaded WebTrisReport(string dates) =>
        Loaded.Text(
            "Site Name,Report Date,Time Period Ending,Avg mph,Total Volume\n"
                + string.Concat(dates.Split(' ').Select(date => $"s1,{date},07:14:00,60,410\n")),
            With("")
        );

    private static string Occupancies(int lateJamRows) =>
        "sensor,time,speed_kph,occupancy\n"
        + string.Concat(
            Enumerable
                .Range(0, 500)
                .Select(row => $"s1,{1_741_046_400 + (60 * row)},50,{(row < 500 - lateJamRows ? 0.5 : 35)}\n")
        );

    private static List<(Link Link, double Seconds)> SecondsOn(RoadNetwork network, Loaded loaded)
    {
        var recorder = new Recorder(network, new TrafficCalendar(network.TimeZone));
        loaded.Readings.ForEach(reading => recorder.Add(reading));
        var days = recorder.Finish().Days;
        return
        [
            .. from link in days.Read(days.Dates)
            from day in UsableTimes.Of(network, link, [])
            from seconds in day.Seconds
            where double.IsFinite(seconds)
            select (network[link.Link], seconds),
        ];
    }
}
