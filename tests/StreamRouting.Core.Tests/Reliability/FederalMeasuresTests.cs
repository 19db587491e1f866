using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.Reliability;

public sealed class FederalMeasuresTests
{
    private static readonly RoadNetwork Road = TestMap.Draw("A---B---C---D");
    private static readonly TrafficCalendar Calendar = new(Road.TimeZone);
    private static readonly LocalDay Tuesday = Calendar.Day(new LocalDate(2025, 3, 4));

    [Theory]
    [InlineData(10.4, 14.6, 1.5, false)] // Unrounded, it would be 1.40.
    [InlineData(200, 299, 1.5, false)]
    [InlineData(201, 300, 1.49, true)]
    [InlineData(0.2, 0.4, 1, true)]
    public void Times_are_rounded_to_seconds_before_the_ratio(double usual, double slow, double lottr, bool reliable)
    {
        var measures = ReliabilityMeasures.Of(Calendar, [Morning(usual, slow)], usual);

        Assert.Equal((lottr, reliable), (measures.WorstLottr, measures.Reliable));
    }

    [Fact]
    public void Person_miles_weigh_reliability_and_miles_weigh_the_truck_index()
    {
        static (ReportingSegment, ReliabilityMeasures) Segment(
            HighwaySystem system,
            double miles,
            double aadt,
            double? persons,
            double slow
        ) =>
            (
                new("", [], system, miles, aadt, persons),
                ReliabilityMeasures.Of(Calendar, slow > 0 ? [Morning(100, slow)] : [], 100)
            );

        var federal = FederalMeasures.Of(
            [
                Segment(HighwaySystem.Interstate, 1, 30_000, null, 120),
                Segment(HighwaySystem.Interstate, 3, 10_000, 4, 200),
                Segment(HighwaySystem.Interstate, 5, 90_000, null, 0),
                Segment(HighwaySystem.NonInterstateNhs, 2, 5000, null, 149),
                Segment(HighwaySystem.Other, 9, 5000, null, 900),
            ],
            occupancy: 2
        );

        Assert.Equal(new SystemReliability(33.3, 3, 2, 9, 4, 180_000 * 365), federal.Interstate);
        Assert.Equal((100, 1.8), (federal.NonInterstateNhs.PercentReliable, federal.TttrIndex));
    }

    [Fact]
    public void A_link_without_a_time_is_scaled_from_the_others()
    {
        var (first, second, unseen) = (
            Road[Road.LinkNamed("AB")],
            Road[Road.LinkNamed("BC")],
            Road[Road.LinkNamed("CD")]
        );
        var patchy = Morning(50, 50);
        var main = Morning(100, 200);
        patchy.Seconds[72] = double.NaN;
        main.Seconds[119] = double.NaN;

        var sums = TimesAlong.Of([new(first, [main]), new(second, [patchy]), new(unseen, [])]).Single().Seconds;

        var usual = 150 + unseen.FreeFlowSeconds;
        Assert.Equal(usual, sums[100], 1e-9);
        Assert.Equal(2 * usual, sums[72], 1e-9);
        Assert.Equal(double.NaN, sums[119]);
    }

    [Fact]
    public void A_quarter_of_an_hour_without_a_truck_takes_the_time_of_all_traffic()
    {
        var link = Road.LinkNamed("AB");
        var trucks = new TruckSpeeds(Road, Calendar);
        trucks.Add(new DetectorReading("AB", (Tuesday.First + 100).Start, new Speed(12)), Tuesday.Last.End);
        trucks.Add(new DetectorReading("AB", (Tuesday.First + 101).Start, new Speed(36)), Tuesday.Last.End);

        var all = Morning(50, 50);
        var measures = ReliabilityMeasures.Of(Calendar, [all], 50, trucks.TimesOn(link, [Tuesday], [all], out var own));

        Assert.Equal((1, 1.0), (own, measures.WorstLottr));
        Assert.Equal(
            new PeriodTimes(50, Math.Round(0.2 * Road[link].LengthMetres)),
            measures.TruckTimes[ReportingPeriod.Morning]
        );
    }

    // From 06 to 10, of which the first hour is slow.
    private static DayTimes Morning(double usual, double slow) =>
        new(
            Tuesday,
            [
                .. Enumerable
                    .Range(0, Tuesday.Length)
                    .Select(at =>
                        at is < 72 or >= 120 ? double.NaN
                        : at < 84 ? slow
                        : usual
                    ),
            ]
        );
}
