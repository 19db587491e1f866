using StreamRouting.Core;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Formats.Tests.Readings;

public sealed class AgencyFormatTests
{
    private static readonly ReadingSettings InTown = new() { Network = TestMap.Draw("A---B") };

    [Theory]
    [InlineData("")]
    [InlineData(
        "Timestamp,Station,District,Freeway,Direction,Lane Type,Length,Samples,% Observed,Total Flow,Avg Occupancy,Avg Speed\n"
    )]
    public void Pems_five_minute_rows_count_only_if_observed_and_on_the_mainline(string typedHeader)
    {
        var loaded = Loaded.Text(typedHeader + Examples.PemsFiveMinutes);

        Assert.Equal("pems-5min", loaded.Format);
        Assert.Equal(["700001 2024-05-01 14:30 96.6", "700004 2024-05-01 14:30"], loaded.Lines);
        Assert.Equal((1200, 0.05), (loaded.Detectors[0].Flow, loaded.Detectors[0].Occupancy));
        Assert.Equal(
            (RowCauses.Imputed, "700002"),
            (Assert.Single(loaded.Problems).Cause, loaded.Problems[0].SensorId)
        );
        Assert.Equal(1, Assert.Single(loaded.Files[0].Skipped).Value);
    }

    [Fact]
    public void Pems_ramps_can_be_asked_for() =>
        Assert.Contains(
            "700003 2024-05-01 14:30",
            Loaded.Text(Examples.PemsFiveMinutes, new() { AllLaneTypes = true }).Lines
        );

    [Fact]
    public void A_damaged_first_row_of_a_file_with_no_header_is_counted()
    {
        var loaded = Loaded.Text("05/01/20x4" + Examples.PemsFiveMinutes[10..]);

        Assert.Equal((1, RowCauses.BadTime), (loaded.Problems[0].Line, loaded.Problems[0].Cause));
    }

    [Fact]
    public void Pems_lanes_with_no_vehicle_or_no_speed_do_not_slow_the_station()
    {
        var loaded = Loaded.Text(Examples.PemsRaw);

        // 60 mph and not 15; then one vehicle at 30 and one at 60, whose mean time is that of 40; then a loop that is
        // stuck on.
        Assert.Equal("pems-raw", loaded.Format);
        Assert.Equal(
            ["700001 2024-05-01 14:30 96.6", "700002 2024-05-01 14:30 64.4", "700003 2024-05-01 14:30"],
            loaded.Lines
        );
        Assert.Equal(600, loaded.Detectors[0].Flow);
        Assert.Null(loaded.Detectors[2].Occupancy);
    }

    [Theory]
    [InlineData("vds_717490_20240501.txt", null, "717490")]
    [InlineData("pems_output.txt", "42", "42")]
    public void A_pems_report_takes_its_station_from_the_option_or_its_name(string name, string? id, string station)
    {
        var loaded = Loaded.Text(Examples.PemsReport, new() { SourceId = id }, name);

        Assert.Equal([$"{station} 2024-05-01 14:30 64.4"], loaded.Lines);
        Assert.Equal(RowCauses.Imputed, Assert.Single(loaded.Problems).Cause);
    }

    [Fact]
    public void A_pems_workbook_names_its_station_on_its_other_sheet()
    {
        var loaded = Loaded.Bytes(Examples.PemsWorkbook(), name: "pems_output.xlsx");

        Assert.Equal(["717490 2024-05-01 14:35 100.6"], loaded.Lines);
        Assert.Empty(loaded.Notes);
    }

    [Fact]
    public void A_pems_report_of_flow_alone_says_what_to_export()
    {
        var refusal = Assert.Throws<BadInputException>(() =>
            Loaded.Text("Hour\tFlow (Veh/Hour)\t# Lane Points\t% Observed\n04/21/2018 00:00\t9\t48\t100\n")
        );

        Assert.Contains("has no speeds", refusal.Message);
    }

    [Fact]
    public void Npmrds_travel_times_become_speeds_over_the_networks_lengths()
    {
        var loaded = Loaded.Text(Examples.Npmrds, InTown);

        Assert.Equal(["AB 2024-05-01 14:30 30"], loaded.Lines);
        Assert.Equal(RowCauses.Imputed, Assert.Single(loaded.Problems).Cause);
        Assert.Contains("--network", Assert.Throws<BadInputException>(() => Loaded.Text(Examples.Npmrds)).Message);
    }

    [Fact]
    public void New_Yorks_portal_is_read_in_New_Yorks_time_and_links_that_are_down_are_not_believed()
    {
        var loaded = Loaded.Text(Examples.Nyc);

        Assert.Equal(["4600001 2024-05-01 11:30 40.2", "4600003 2024-05-01 11:30 48.3"], loaded.Lines);
        Assert.Equal(RowCauses.Flagged, Assert.Single(loaded.Problems).Cause);
    }

    [Theory]
    [InlineData(null, "2024-05-01 07:00", "2024-05-01 08:00")]
    [InlineData("2024-06-03T06:00", "2024-06-03 13:00", "2024-06-03 14:00")]
    public void Sumo_gives_its_space_mean_speed_counted_from_a_stated_start(string? start, string first, string second)
    {
        var loaded = Loaded.Text(Examples.Sumo, InTown with { SimulationStart = start });

        Assert.Equal([$"e1 {first} 36", $"e1 {second}"], loaded.Lines);
        Assert.Equal(0.125, loaded.Detectors[0].Occupancy);
        Assert.Equal(start is null ? 1 : 0, loaded.Notes.Count);
    }

    [Fact]
    public void A_datex_site_has_the_mean_of_its_sound_lanes_or_a_travel_time() =>
        Assert.Equal(["AB 2024-05-01 07:30 80", "BA 2024-05-01 07:30 40"], Loaded.Text(Examples.Datex3, InTown).Lines);

    [Fact]
    public void Xml_that_breaks_off_is_an_error() =>
        Assert.Contains(
            "cut short or broken",
            Assert.Throws<BadInputException>(() => Loaded.Text(Examples.Datex3[..^30], InTown)).Message
        );

    // The counts are those of the samples' own description, or follow from it.
    [Theory]
    [InlineData("pems-5min", "pems-5min", 1, 1, 1)]
    [InlineData("pems-raw", "pems-raw", 28_670, 0, 10)]
    [InlineData("pems-report", "pems-report", 24, 0, 1)]
    [InlineData("npmrds", "npmrds", 11_520, 0, 24)]
    [InlineData("nyc-dot", "nyc-dot", 153 - 48, 48, 153 - 48)]
    [InlineData("sumo-e1", "sumo-e1", 4, 0, 1)]
    public void Real_samples_load_with_their_known_counts(
        string sample,
        string format,
        int readings,
        int rejected,
        int sensors
    )
    {
        var loaded = Loaded.Sample(sample);

        Assert.Equal(
            (format, readings, rejected, sensors),
            (
                loaded.Format,
                loaded.Readings.Count,
                loaded.Problems.Count,
                loaded.Detectors.DistinctBy(reading => reading.SensorId).Count()
            )
        );
    }

    [Fact]
    public void Every_site_of_the_Dutch_feed_is_accounted_for()
    {
        var loaded = Loaded.Sample("datex2");

        Assert.Equal(17_141, loaded.Readings.Count + loaded.Problems.Count);
        Assert.Equal("PZH01_MST_0690_00", loaded.Detectors[0].SensorId);
        Assert.All(loaded.Detectors, reading => Assert.InRange(reading.Speed?.Kph ?? 1, 0.1, 250));
    }

    [Fact]
    public void The_Austin_buses_are_four_vehicles_whose_speeds_are_seen_to_be_mph()
    {
        var loaded = Loaded.Sample("gps");

        Assert.Equal((56, 4), (loaded.Fixes.Count, loaded.Fixes.DistinctBy(fix => fix.VehicleId).Count()));
        Assert.Equal(30.296957, loaded.Fixes[0].Position.Latitude);
        Assert.Contains(loaded.Notes, note => note.Contains("look like mph", StringComparison.Ordinal));
    }
}
