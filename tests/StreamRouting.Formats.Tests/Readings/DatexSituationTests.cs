using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Incidents;

namespace StreamRouting.Formats.Tests.Readings;

public sealed class DatexSituationTests
{
    private const string Closed =
        "<roadOrCarriagewayOrLaneManagementType>carriagewayClosures</roadOrCarriagewayOrLaneManagementType>";
    private const string Point = """
        <pointByCoordinates><bearing>90</bearing>
          <pointCoordinates><latitude>34</latitude><longitude>-117.995</longitude></pointCoordinates></pointByCoordinates>
        """;
    private const string End = "<overallEndTime>2024-05-09T12:00:00-07:00</overallEndTime>";

    private static readonly RoadNetwork Town = TestMap.Draw("A---B---C");

    private readonly List<string> notes = [];

    public static string Example =>
        $"""
            <?xml version="1.0" encoding="UTF-8"?>
            <d2LogicalModel xmlns="http://datex2.eu/schema/2/2_0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
            <payloadPublication xsi:type="SituationPublication"><publicationTime>2024-05-01T08:00:00-07:00</publicationTime>
            <publicationCreator><country>other</country><nationalIdentifier>Roads</nationalIdentifier></publicationCreator>
            <situation id="s"><headerInformation><informationStatus>real</informationStatus></headerInformation>
            <situationRecord xsi:type="RoadOrCarriagewayOrLaneManagement" id="r1" version="1">
              <validity><validityStatus>active</validityStatus><validityTimeSpecification>
                <overallStartTime>2024-05-01T07:00:00-07:00</overallStartTime>{End}</validityTimeSpecification></validity>
              <generalPublicComment><comment><values><value lang="en">Paving</value></values></comment></generalPublicComment>
              <groupOfLocations>{Point}</groupOfLocations>{Closed}
            </situationRecord></situation></payloadPublication></d2LogicalModel>
            """;

    [Fact]
    public void A_record_is_an_incident_of_its_publisher()
    {
        var works = Read();

        var incident = Assert.Single(works.Incidents);
        Assert.Equal(("Roads", Town.At("2024-05-01T08:00")), (works.Publisher, works.PublishedAt));
        Assert.Equal(("r1", "Paving", null), (incident.Id, incident.Description, incident.SpeedCap));
        Assert.Equal((Town.At("2024-05-01T07:00"), Town.At("2024-05-09T12:00")), (incident.Start, incident.End));
    }

    [Theory]
    [InlineData(Point, "AB")]
    [InlineData(
        """<loc:gmlLineString xmlns:loc="l"><loc:posList>34 -117.98 34 -117.989 34 -117.998</loc:posList></loc:gmlLineString>""",
        "CB BA AB BC"
    )]
    [InlineData(
        """
            <tpegLinearLocation><tpegDirection>eastBound</tpegDirection>
            <to><pointCoordinates><latitude>34</latitude><longitude>-117.98</longitude></pointCoordinates></to>
            <from><pointCoordinates><latitude>34</latitude><longitude>-117.998</longitude></pointCoordinates></from></tpegLinearLocation>
            """,
        "AB BC"
    )]
    [InlineData(
        Point + "<alertCDirection><alertCDirectionCoded>both</alertCDirectionCoded></alertCDirection>",
        "AB BA"
    )]
    public void It_is_placed_by_its_coordinates(string location, string links) =>
        Assert.Equal(
            links.Split(' ').Order(),
            Assert.Single(Read(Point, location).Incidents).Links.Select(link => Town[link].Id).Order()
        );

    [Theory]
    [InlineData(
        "<impact><numberOfLanesRestricted>1</numberOfLanesRestricted><originalNumberOfLanes>3</originalNumberOfLanes></impact>",
        0.49 * 60
    )]
    [InlineData("<temporarySpeedLimit>40</temporarySpeedLimit>", 40)]
    [InlineData("<abnormalTrafficType>stationaryTraffic</abnormalTrafficType>", 6)]
    public void It_may_only_slow_the_road(string effect, double kph) =>
        Assert.Equal(kph, Assert.Single(Read(Closed, effect).Incidents).SpeedCap!.Value.Kph, 6);

    [Fact]
    public void Works_on_some_nights_leave_the_road_open_by_day()
    {
        const string Nights = """
            <validPeriod><recurringTimePeriodOfDay><startTimeOfPeriod>22:00:00</startTimeOfPeriod><endTimeOfPeriod>05:00:00-07:00</endTimeOfPeriod></recurringTimePeriodOfDay>
              <recurringDayWeekMonthPeriod><applicableDay>monday</applicableDay><applicableDay>wednesday</applicableDay></recurringDayWeekMonthPeriod></validPeriod>
            <exceptionPeriod><startOfPeriod>2024-05-06T00:00:00-07:00</startOfPeriod><endOfPeriod>2024-05-07T01:00:00-07:00</endOfPeriod></exceptionPeriod>
            """;

        var periods = Read(End, End + Nights)
            .Incidents.Select(each =>
                $"{each.Start.InLocal(Town.TimeZone):dd HH} to {each.End.InLocal(Town.TimeZone):dd HH}"
            );

        Assert.Equal(["01 22 to 02 05", "07 01 to 07 05", "08 22 to 09 05"], periods);
    }

    [Fact]
    public void Of_two_periods_that_begin_together_the_longer_holds()
    {
        static string Until(string day) =>
            $"<validPeriod><endOfPeriod>2024-05-{day}T12:00:00-07:00</endOfPeriod></validPeriod>";

        var incident = Assert.Single(Read(End, End + Until("02") + Until("05")).Incidents);

        Assert.Equal(Town.At("2024-05-05T12:00"), incident.End);
    }

    [Theory]
    [InlineData(">active<", ">suspended<", "are over", false)]
    [InlineData(
        Closed,
        Closed + "<management><lifeCycleManagement><cancel>true</cancel></lifeCycleManagement></management>",
        "are over",
        false
    )]
    [InlineData(">real<", ">test<", "are tests", false)]
    [InlineData(Closed, Closed + "<forVehiclesWithCharacteristicsOf/>", "apply only to some", false)]
    [InlineData(Point, "<alertCPoint/>", "have no coordinates", true)]
    [InlineData("2024-05-09T12", "soon", "have times or a schedule that cannot be read", true)]
    public void A_record_that_is_left_out_is_counted_with_its_reason(
        string part,
        string changed,
        string why,
        bool isUnreadable
    )
    {
        var works = Read(part, changed);

        Assert.Empty(works.Incidents);
        Assert.Equal(isUnreadable, works.Unreadable.Contains("r1"));
        Assert.Contains($"1 of 1 events {why}", Assert.Single(notes));
    }

    [Theory]
    [InlineData("</d2LogicalModel>", "", "cut short")]
    [InlineData("SituationPublication", "MeasuredDataPublication", "is not a DATEX II SituationPublication")]
    [InlineData(
        "<publicationCreator>",
        "<updateMethod>allElementUpdate</updateMethod><publicationCreator>",
        "only whole snapshots"
    )]
    public void What_is_no_whole_snapshot_is_refused(string part, string changed, string why) =>
        Assert.Contains(why, Assert.Throws<BadInputException>(() => Read(part, changed)).Message);

    private WorkZones Read(string part = End, string changed = End) =>
        DatexSituations.Read(
            new TextWindow(
                Source.File("feed.xml"),
                new MemoryStream(Example.Replace(part, changed, StringComparison.Ordinal).Utf8())
            ),
            Town,
            notes.Add
        );
}
