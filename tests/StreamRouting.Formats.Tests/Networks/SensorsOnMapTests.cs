using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using static StreamRouting.Formats.Tests.Networks.OsmTests;

namespace StreamRouting.Formats.Tests.Networks;

public sealed class SensorsOnMapTests
{
    private const string Freeway = "highway=motorway,ref=US 101;CA 1";

    // Nodes 100 to 109 run east at steps of 813 m. Each next hundred lies 33 m further north.
    private static readonly RoadNetwork Map = Import(
        string.Concat(
            from row in Enumerable.Range(1, 4)
            from at in Enumerable.Range(0, 10)
            select FormattableString.Invariant(
                $"<node id='{(row * 100) + at}' lat='{43 + (row * 0.0003)}' lon='{8 + (at * 0.01)}'/>"
            )
        )
            + string.Concat(Enumerable.Range(100, 9).Select(at => Way(at, $"{at} {at + 1}", Freeway)))
            + Way(200, "209 200", Freeway)
            + Way(300, "300 309", "highway=motorway,ref=I 280")
            + Way(40, "102 303", "highway=motorway_link,oneway=yes")
            + Way(41, "400 401", "highway=primary,name=High")
            + Way(42, "401 402", "highway=primary,name=High")
            + Way(43, "402 403", "highway=primary,name=High")
            + Way(44, "402 5", "highway=secondary")
    ).Network;

    [Theory]
    [InlineData("s,101,E,,43.0009,8.015", "w101-1")] // It stands on the other freeway.
    [InlineData("s,101,W,,43.0003,8.015", "w200-1")]
    [InlineData("s,280,E,,43.0003,8.015", "w300-1")]
    [InlineData("s,1,E,,42.998,8.015", "w101-1")] // 250 m off.
    [InlineData("s,101,W,5,43.0005,8.015\nt,101,W,4.5,43.0005,8.025", "w101-1")] // Signed west, but its postmiles fall eastwards.
    [InlineData("s,880,E,,43.0009,8.015", "no link of route 880 is within 400 m")]
    public void A_station_goes_on_its_own_route_and_carriageway(string rows, string expected)
    {
        var (network, unplaced) = Place($"ID,Fwy,Dir,Abs_PM,Latitude,Longitude\n{rows}");

        Assert.Equal(
            expected,
            network.FindSensor("s") is { } sensor ? network[sensor.Links[0]].Id : unplaced[0].Reason
        );
    }

    [Fact]
    public void A_station_stands_for_its_freeway_half_way_to_the_next_and_for_no_ramp()
    {
        var (network, _) = Place("ID,Fwy,Dir,Latitude,Longitude\na,101,E,43.0003,8.005\nb,101,E,43.0003,8.035");

        Assert.Equal("w100-1 w101-1", LinksOf(network, "a"));
        Assert.Equal("w102-1 w103-1 w104-1 w105-1 w106-1 w107-1", LinksOf(network, "b"));
        Assert.Equal(TurnPricing.All, network.TurnPricing);
    }

    [Theory]
    [InlineData(8.0101, "w41-1 w42-1")]
    [InlineData(8.0199, "w42-1")]
    public void A_streets_detector_reaches_a_little_way_but_not_across_a_main_road(double lon, string links) =>
        Assert.Equal(
            links,
            LinksOf(Place(FormattableString.Invariant($"id,lat,lon,dir\ns,43.0012,{lon},E")).Network, "s")
        );

    private static string LinksOf(RoadNetwork network, string sensor) =>
        string.Join(
            ' ',
            network.FindSensor(sensor)!.Links.Select(link => network[link].Id).Order(StringComparer.Ordinal)
        );

    private static (RoadNetwork Network, List<UnplacedSensor> Unplaced) Place(string text)
    {
        using var folder = new TempFolder();
        return new SensorPlacer(Map).Place(SensorFile.Read(folder.Write("sensors.csv", text), Assert.Fail));
    }
}
