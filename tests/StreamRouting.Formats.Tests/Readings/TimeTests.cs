using NodaTime;
using StreamRouting.Core;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Tests.Readings;

public sealed class TimeTests
{
    private static readonly ReadingSettings Toronto = new()
    {
        TimeZone = DateTimeZoneProviders.Tzdb["America/Toronto"],
    };

    [Theory]
    [InlineData("2024-05-21T19:30:00")]
    [InlineData("2024-05-21 19:30")]
    [InlineData("2024-05-21T23:30:00Z")]
    [InlineData("2024-05-21 23:30:00 UTC")]
    [InlineData("2024-05-21T23:30:00.000000000+00:00")]
    [InlineData("2024-05-21T16:30:00-0700")]
    [InlineData("2024-05-22 05:00:00 +05:30")]
    [InlineData("2024-05-21 19:30:00 EDT")]
    [InlineData("2024/5/21 19:30")]
    [InlineData("5/21/2024 7:30 PM")]
    [InlineData("5/21/24 7:30:00 p.m.")]
    [InlineData("21/05/2024 19:30")]
    [InlineData("21.05.2024 19.30")]
    [InlineData("21-May-24 19:30")]
    [InlineData("May 21, 2024, 7:30\u202FPM")]
    [InlineData("Tue, 21 May 2024 23:30:00 GMT")]
    [InlineData("2024 May 21 07:30:00 PM")]
    [InlineData("20240521T193000")]
    [InlineData("202405211930")]
    [InlineData("1716334200")]
    [InlineData("1716334200000")]
    [InlineData("45433.8125")]
    public void The_usual_spellings_of_a_moment_agree(string time) =>
        Assert.Equal(["a 2024-05-21 23:30 50"], Read(Toronto, time).Lines);

    [Theory]
    [InlineData("2024-05-21", "2024-05-21 04:00")]
    [InlineData("5/21/2024 12:00 AM", "2024-05-21 04:00")]
    [InlineData("2024-05-20 24:00", "2024-05-21 04:00")]
    public void Midnight_may_be_written_in_any_of_its_ways(string time, string utc) =>
        Assert.Equal([$"a {utc} 50"], Read(Toronto, time).Lines);

    [Theory]
    [InlineData("yesterday")]
    [InlineData("2024-02-30 10:00")]
    [InlineData("2024-05-21 25:00")]
    [InlineData("2024-05-21 10:00 PST")]
    [InlineData("1.71633E+09")]
    [InlineData("07:30")]
    [InlineData("")]
    public void A_bad_time_costs_only_its_own_row(string time)
    {
        var loaded = Read(Toronto, "2024-05-21 10:00", time, "2024-05-21 10:10");

        Assert.Equal(2, loaded.Readings.Count);
        Assert.Equal((3, RowCauses.BadTime), (Assert.Single(loaded.Problems).Line, loaded.Problems[0].Cause));
    }

    [Fact]
    public void A_date_that_could_be_either_way_round_names_the_option_that_settles_it()
    {
        var refusal = Assert.Throws<BadInputException>(() => Read(new(), "01/02/2024 10:00"));

        Assert.Contains(
            "line 2: '01/02/2024' could have the month or the day first. Add --date-order",
            refusal.Message
        );
        Assert.Equal(
            ["a 2024-02-01 10:00 50"],
            Read(new() { DateOrder = DateOrder.DayFirst }, "01/02/2024 10:00").Lines
        );
    }

    [Fact]
    public void A_date_far_down_the_file_settles_the_order() =>
        Assert.Equal(
            "a 2024-02-01 10:00 50",
            Read(new(), [.. Enumerable.Repeat("01/02/2024 10:00", 10_000), "13/02/2024 10:00"]).Lines[0]
        );

    [Fact]
    public void So_does_the_date_in_the_name_of_a_file() =>
        Assert.Equal(
            ["a 2012-05-01 07:30 50"],
            Loaded.Text("time,a\n5/1/2012 7:30,50\n", name: "2012-05-01.csv").Lines
        );

    [Fact]
    public void A_date_and_a_time_may_have_a_column_each() =>
        Assert.Equal(["a 2024-05-21 07:30 50"], Loaded.Text("Date,Time,Sensor,Speed\n2024-05-21,7:30,a,50\n").Lines);

    [Fact]
    public void Offsets_tell_the_two_repeated_hours_apart_without_a_warning()
    {
        var loaded = Read(Toronto, "2025-11-02T01:30-04:00", "2025-11-02T01:30-05:00", "2025-11-02 01:45 EST");

        Assert.Equal(["a 2025-11-02 05:30 50", "a 2025-11-02 06:30 50", "a 2025-11-02 06:45 50"], loaded.Lines);
        Assert.Empty(loaded.Notes);
    }

    [Fact]
    public void Without_an_offset_a_repeated_hour_is_the_first_unless_the_option_says_otherwise()
    {
        var assumed = Read(Toronto, "2025-11-02T01:30", "2025-11-02T01:35");
        var told = Read(Toronto with { RepeatedHour = RepeatedHour.Second }, "2025-11-02T01:30");

        Assert.Equal("a 2025-11-02 05:30 50", assumed.Lines[0]);
        Assert.Contains("--repeated-hour", Assert.Single(assumed.Notes));
        Assert.Equal(["a 2025-11-02 06:30 50"], told.Lines);
        Assert.Empty(told.Notes);
    }

    [Fact]
    public void The_hour_that_never_was_is_rejected() =>
        Assert.Equal(RowCauses.SkippedHour, Assert.Single(Read(Toronto, "2025-03-09T02:30").Problems).Cause);

    private static Loaded Read(ReadingSettings settings, params string[] times) =>
        Loaded.Text($"sensor_id;time;speed_kph\n{string.Concat(times.Select(time => $"a;{time};50\n"))}", settings);
}
