using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Formats.Tests.Readings;

/// <summary>Wide and long CSV, JSON and GPS traces.</summary>
public sealed class PlainFormatTests
{
    private static readonly RoadNetwork Town = TestMap.Draw("A---B");

    [Theory]
    [InlineData("time,a,b\n2024-05-21 07:30,50,\n2024-05-21 07:35,NaN,0\n")]
    [InlineData(",a,b\n2024-05-21 07:30,50\n2024-05-21 07:35,,0\n")]
    [InlineData("Date,2024-05-21\ntime,a,b\n2024-05-21 07:30,50,\n2024-05-21 07:35,,0\n")]
    [InlineData(",time,a,b,notes\n0,2024-05-21 07:30,50,,wet\n1,2024-05-21 07:35,,0,dry\n")]
    [InlineData("date,time,a (km/h),b (km/h)\n2024-05-21,07:30,50,\n2024-05-21,07:35,,0\n")]
    public void In_a_wide_table_an_empty_cell_is_missing_and_a_zero_is_a_reading(string text)
    {
        var loaded = Loaded.Text(text);

        Assert.Equal("wide-csv", loaded.Format);
        Assert.Equal(["a 2024-05-21 07:30 50", "b 2024-05-21 07:35 0"], loaded.Lines);
        Assert.Empty(loaded.Problems);
    }

    [Fact]
    public void Files_with_different_columns_that_were_joined_are_refused()
    {
        var refusal = Assert.Throws<BadInputException>(() =>
            Loaded.Text("time,a,b\n2024-05-21 07:30,50,40\ntime,b,a\n2024-05-22 07:30,40,50\n")
        );

        Assert.Contains("line 3: a second header differs from the first", refusal.Message);
    }

    [Fact]
    public void A_bad_cell_costs_only_itself_and_a_shifted_row_only_its_row()
    {
        var loaded = Loaded.Text(
            "time,a,b\n2024-05-21 07:30,fast,40\n2024-05-21 07:35,50,5,40\n2024-05-21 07:40,30,\n"
        );

        Assert.Equal(["b 2024-05-21 07:30 40", "a 2024-05-21 07:40 30"], loaded.Lines);
        Assert.Equal(
            [(2, RowCauses.BadNumber), (3, RowCauses.MalformedRow)],
            loaded.Problems.Select(problem => (problem.Line, problem.Cause))
        );
    }

    [Theory]
    [InlineData("speed_mph", null, 80.5)]
    [InlineData("Speed (km/h)", "Mph", 50)]
    [InlineData("speed [m/s]", null, 180)]
    [InlineData("speedMph", null, 80.5)]
    [InlineData("speed", "Mph", 80.5)]
    public void A_unit_in_the_header_wins_and_then_the_option(string column, string? option, double kph)
    {
        var settings = new ReadingSettings
        {
            Network = Town,
            SpeedUnit = option is null ? null : Enum.Parse<SpeedUnit>(option),
        };

        Assert.Equal(
            kph,
            Loaded.Text($"sensor,time,{column}\nAB,2024-05-21T07:30Z,50\n", settings).Detectors[0].Speed!.Value.Kph,
            1
        );
    }

    [Theory]
    [InlineData("time,a\nlocal,mph\n2024-05-21 07:30,50\n")]
    [InlineData("time,sensor,speed\n,,[mph]\n2024-05-21 07:30,a,50\n")]
    public void Units_may_have_a_row_of_their_own(string text)
    {
        var loaded = Loaded.Text(text);

        Assert.Equal(["a 2024-05-21 07:30 80.5"], loaded.Lines);
        Assert.Empty(loaded.Problems);
    }

    [Fact]
    public void The_unit_that_is_assumed_is_said_once_for_all_files()
    {
        using var folder = new TempFolder();
        folder.Write("1.csv", "time,AB\n2024-05-21 07:30,50\n");
        folder.Write("more/2.csv", "time,AB\n2024-05-22 07:30,55\n");

        var loaded = Loaded.From(folder.Path, new() { Network = Town });

        Assert.Equal(["AB 2024-05-21 14:30 50", "AB 2024-05-22 14:30 55"], loaded.Lines);
        Assert.Contains("km/h, the network's unit", Assert.Single(loaded.Notes));
    }

    [Theory]
    [InlineData(37, true)]
    [InlineData(58, false)]
    public void Speeds_that_look_like_the_other_unit_get_a_warning(int speed, bool warned)
    {
        var rows = Enumerable.Range(10, 30).Select(minute => $"2024-05-21 07:{minute},{speed}\n");

        var notes = Loaded.Text($"time,AB\n{string.Concat(rows)}", new() { Network = Town }).Notes;

        Assert.Equal(warned, notes.Exists(note => note.Contains("look like mph", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("occupancy", "0.12", "0.3")]
    [InlineData("occupancy", "12", "30")]
    [InlineData("occupancy", "12%", "30 %")]
    [InlineData("Occupancy (%)", "12", "0.5")]
    public void Occupancy_may_be_a_share_or_a_percentage(string column, string first, string second)
    {
        var loaded = Loaded.Text(
            $"id,time,speed,flow,{column}\na,2024-05-21 07:30,50,900,{first}\na,2024-05-21 07:35,50,900,{second}\n"
        );

        Assert.Equal(("long-csv", 900, 0.12), (loaded.Format, loaded.Detectors[0].Flow, loaded.Detectors[0].Occupancy));
    }

    [Fact]
    public void Columns_that_cannot_be_guessed_are_listed_and_can_be_mapped()
    {
        const string Text = "Stelle;Zeit;Tempo\nx;21.05.2024 07:30;50,5\n";

        var refusal = Assert.Throws<BadInputException>(() => Loaded.Text(Text));
        var mapped = Loaded.Text(Text, new() { Columns = Fields.ParseMap(["sensor=Stelle,time=Zeit", "speed=tempo"]) });

        Assert.Contains("its columns are 'Stelle', 'Zeit', 'Tempo'", refusal.Message);
        Assert.Contains("--map", refusal.Message);
        Assert.Equal(["x 2024-05-21 07:30 50.5"], mapped.Lines);
    }

    [Theory]
    [InlineData("time,sensor,v\n2024-05-21 07:30,717,50\n")]
    [InlineData("1189401234,3814101234,50\n1189401235,3814101235,60\n1189401236,3814101236,70\n")]
    public void A_table_of_something_else_is_not_taken_for_a_wide_one(string text) =>
        Assert.Contains("is not a file of readings", Assert.Throws<BadInputException>(() => Loaded.Text(text)).Message);

    [Fact]
    public void An_id_that_a_spreadsheet_took_for_a_number_still_finds_its_sensor()
    {
        var network = new RoadNetwork(
            Town.Nodes,
            Town.Links,
            [new("007", [default]), new("1200", [default])],
            Town.TimeZone
        );

        var loaded = Loaded.Text(
            "sensor,time,speed\n7,2024-05-21 07:30,50\n1200.0,2024-05-21 07:30,50\n1 200,2024-05-21 07:30,50\n",
            new() { Network = network }
        );

        Assert.Equal(["007", "1200", "1200"], loaded.Detectors.Select(reading => reading.SensorId));
    }

    [Theory]
    [InlineData(
        """{"sensor_id": 17, "time": "2024-05-21T07:30:00Z", "speed_kph": 42.5, "flow": 900, "colour": {"of": "}"}}"""
    )]
    [InlineData(
        """[{"sensor_id": "17", "time": "2024-05-21T07:30:00Z", "speed_kph": 42.5, "flow": 900, "note": "\"}"}]"""
    )]
    [InlineData(
        "{\n  \"sensor_id\": \"17\",\n  \"time\": 1716276600,\n  \"speed_kph\": \"42.5\",\n  \"flow\": 900\n}\n"
    )]
    public void A_message_may_stand_on_a_line_in_an_array_or_spread_out(string text)
    {
        var loaded = Loaded.Text(text);

        Assert.Equal(["17 2024-05-21 07:30 42.5"], loaded.Lines);
        Assert.Equal(900, loaded.Detectors[0].Flow);
    }

    [Fact]
    public void Bad_json_lines_are_named_by_line_while_the_good_ones_load()
    {
        var loaded = Loaded.Text(
            """
            not json
            {"sensor_id": "a", "time": "2024-05-21T07:30:00Z", "speed_kph": 40}

            {"sensor_id": "a", "time": "2024-05-21T07:35:00Z", "speed_kph": "quick"}
            {"time": "2024-05-21T07:35:00Z", "speed_kph": 40}
            [1]
            {"vehicle_id": "v", "time": "2024-05-21T07:30:00Z", "lat": 34, "lon": -118, "heading": 90}
            """
        );

        Assert.Equal([typeof(DetectorReading), typeof(ProbeFix)], loaded.Readings.Select(reading => reading.GetType()));
        Assert.Equal(
            ["1 not_json", "4 bad_number", "5 bad_id", "6 not_json"],
            loaded.Problems.Select(problem => $"{problem.Line} {problem.Cause}")
        );
    }

    [Theory]
    [InlineData(
        "vehicle_id,time,lat,lon\nv,2024-05-21 07:30,34,-118\nSECRET,SECRET,34,-118\nSECRET,2024-05-21 07:31,SECRET,1\nSECRET,2024-05-21 07:31,95,1\n"
    )]
    [InlineData(
        """
            {"vehicle_id": "SECRET", "time": "SECRET", "lat": 34, "lon": -118}
            {"vehicle_id": "SECRET", "time": "2024-05-21T07:30:00Z", "lat": "SECRET", "lon": -118}
            {"vehicle_id": "SECRET"
            """
    )]
    public void No_rejection_repeats_what_could_be_a_vehicles_id(string text)
    {
        var loaded = Loaded.Text(text);

        Assert.Equal(3, loaded.Problems.Count);
        Assert.DoesNotContain("SECRET", string.Concat(loaded.Problems) + string.Concat(loaded.Notes));
    }

    [Fact]
    public void Fixes_come_in_order_of_time_however_the_file_has_them()
    {
        var fixes = Loaded
            .Text(
                "id,timestamp,latitude,longitude,speed\nv,2024-05-21 07:32,34.2,-118,9\nw,2024-05-21 07:31,34,-118,9\nv,2024-05-21 07:30,34.1,-118,9\n"
            )
            .Fixes;

        Assert.Equal(
            [("v", 34.1), ("w", 34), ("v", 34.2)],
            fixes.Select(fix => (fix.VehicleId, fix.Position.Latitude))
        );
    }

    [Fact]
    public void Detectors_with_positions_are_still_detectors() =>
        Assert.Equal(
            "long-csv",
            Loaded.Text("id,time,lat,lon,speed\na,2024-05-21 07:30,34,-118,50\na,2024-05-21 07:35,34,-118,50\n").Format
        );

    [Fact]
    public void Each_track_of_a_gpx_file_is_a_vehicle()
    {
        var loaded = Loaded.Text(
            """

            <?xml version="1.0"?>
            <gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x"><metadata><time>2020-01-01T00:00:00Z</time></metadata>
              <wpt lat="1" lon="1"><time>2024-05-21T07:00:00Z</time></wpt>
              <trk><trkseg>
                <trkpt lat="43.73" lon="7.42"><time>2024-05-21T07:30:00</time><extensions><x:speed>10</x:speed><x:course>90</x:course></extensions></trkpt>
                <trkpt lat="43.74" lon="7.42"/>
              </trkseg></trk>
              <trk><trkseg><trkpt lat="43.75" lon="7.43"><ele></ele><time>2024-05-21T07:31:00Z</time></trkpt></trkseg></trk>
            </gpx>
            """,
            new() { Network = Town }
        );

        var first = loaded.Fixes[0];
        Assert.Equal(
            ("2024-05-21T07:30:00Z", new GeoPoint(7.42, 43.73), 90, new Speed(36)),
            (first.Time.ToString(), first.Position, first.Heading, first.Speed)
        );
        Assert.Equal(2, loaded.Fixes.DistinctBy(fix => fix.VehicleId).Count());
        Assert.Equal((7, RowCauses.BadTime), (Assert.Single(loaded.Problems).Line, loaded.Problems[0].Cause));
    }

    [Fact]
    public void Xml_takes_no_external_entity()
    {
        using var folder = new TempFolder();
        var inside = new Uri(folder.Write("time.txt", "2024-05-21T07:30:00Z"));
        var path = folder.Write(
            "t.gpx",
            $"""<!DOCTYPE gpx [<!ENTITY t SYSTEM "{inside}">]><gpx><trk><trkpt lat="1" lon="1"><time>&t;</time></trkpt></trk></gpx>"""
        );

        Assert.Contains("undeclared entity", Assert.Throws<BadInputException>(() => Loaded.From(path)).Message);
    }

    [Theory]
    [InlineData("<a>", 200, "more than 100 deep")]
    [InlineData("x", 5_000_000, "longer than the limit")]
    public void Xml_has_limits_of_depth_and_size(string part, int times, string message)
    {
        var text = $"<gpx><trkpt><time>{string.Concat(Enumerable.Repeat(part, times))}";

        Assert.Contains(message, Assert.Throws<BadInputException>(() => Loaded.Text(text)).Message);
    }
}
