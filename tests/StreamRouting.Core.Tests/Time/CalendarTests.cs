using NodaTime;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.Time;

public sealed class CalendarTests
{
    [Theory]
    [InlineData(2012, "01-01 01-02 01-16 02-20 05-28 07-04 09-03 10-08 11-11 11-12 11-22 12-25")]
    [InlineData(2021, "01-01 01-18 02-15 05-31 06-18 06-19 07-04 07-05 09-06 10-11 11-11 11-25 12-24 12-25 12-31")]
    public void The_federal_holidays_include_the_days_on_which_they_are_observed(int year, string expected)
    {
        var dates = Enumerable
            .Range(0, 366)
            .Select(new LocalDate(year, 1, 1).PlusDays)
            .Where(date => date.Year == year);

        Assert.Equal(expected, string.Join(' ', dates.Where(FederalHolidays.Contains).Select(date => $"{date:MM-dd}")));
    }

    [Fact]
    public void A_list_of_holidays_replaces_the_federal_ones()
    {
        var calendar = new TrafficCalendar(TestMap.LosAngeles, new HashSet<LocalDate> { new(2012, 5, 1) });

        Assert.Equal(
            (DayType.Holiday, DayType.Weekday),
            (calendar.TypeOf(new(2012, 5, 1)), calendar.TypeOf(new(2012, 5, 28)))
        );
    }

    [Theory]
    [InlineData("America/Toronto", 2025, 3, 9, 276)]
    [InlineData("America/Toronto", 2025, 11, 2, 300)]
    [InlineData("America/Sao_Paulo", 2018, 11, 4, 276)] // Midnight itself is skipped.
    [InlineData("Asia/Kathmandu", 2025, 1, 1, 288)]
    public void A_day_has_as_many_intervals_as_its_clocks_give_it(
        string zone,
        int year,
        int month,
        int day,
        int intervals
    )
    {
        var calendar = new TrafficCalendar(DateTimeZoneProviders.Tzdb[zone]);

        var local = calendar.Day(new LocalDate(year, month, day));

        Assert.Equal((intervals, 287), (local.Length, calendar.ClockIndex(local.Last)));
        Assert.Equal(local, calendar.DayOf(local.Last));
    }

    [Theory]
    [InlineData("2025-11-02T01:30:00-05:00", "2025-11-02T06:30:00Z")]
    [InlineData("2025-11-02T01:30", "2025-11-02T05:30:00Z")] // The first of the two.
    [InlineData("2025-07-01 12:00:00.123456789Z", "2025-07-01T12:00:00Z")]
    [InlineData("2025-07-01T12:00:00+0530", "2025-07-01T06:30:00Z")]
    [InlineData("2025-03-09T02:30", null)]
    [InlineData("2025-02-30T12:00", null)]
    [InlineData("yesterday", null)]
    public void A_time_is_local_unless_it_has_an_offset(string text, string? utc) =>
        Assert.Equal(
            utc,
            IsoTime.TryParse(text, DateTimeZoneProviders.Tzdb["America/Toronto"], out var time, out _)
                ? time.ToString()
                : null
        );
}
