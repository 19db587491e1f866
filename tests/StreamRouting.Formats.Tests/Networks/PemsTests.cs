using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Networks.Pems;

namespace StreamRouting.Formats.Tests.Networks;

public sealed class PemsTests : IDisposable
{
    private const string Header = "ID,Fwy,Dir,Abs_PM,Latitude,Longitude,Type,Name\n";
    private const string District4 = "samples/pems-meta/d04_text_meta_2025_01_15.txt";
    private const string District5 = "samples/pems-meta/d05_text_meta_2025_04_18.txt";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_link_keeps_its_id_when_another_station_goes()
    {
        var before = Imported.Text(Examples.Stations);
        var after = Imported.Text(
            Examples.Stations.Replace(
                "1,10,E,1.0,34,-118.04,,ML",
                "1,10,E,1.0,34,-118.04,,OR",
                StringComparison.Ordinal
            )
        );

        Assert.Null(after.Network.FindSensor("1"));
        Assert.All("234589", station => Assert.Equal(before.LinksOf($"{station}"), after.LinksOf($"{station}")));
    }

    [Fact]
    public void Roads_and_interchanges_are_named_as_signed_and_nobody_turns_back_there()
    {
        var region = Imported.Text(Examples.Stations);

        Assert.Equal("I-5 at I-10", region.Network[region.Network.NodeNamed("5x10")].Name);
        Assert.Equal("I-10 E", region["10E-s2"].Name);
        Assert.Equal("I-10", region["10E-s2"].RouteNumber);
        Assert.False(
            region.Network.Roads.Allows(
                new Turn(region.Network.LinkNamed("10E-s2"), region.Network.LinkNamed("10W-s5a1"))
            )
        );
    }

    [Theory]
    [InlineData("SB 242 conn", "242")]
    [InlineData("17/880 IC", "17 880")]
    [InlineData("I-880S / E4 on loop", "880 4")]
    [InlineData("4A5354 LOC 12", "")]
    [InlineData("1/4 mi E of 1st St", "")]
    [InlineData("1 m E of 13th, 500' N, 1.4 Mile S", "")]
    public void A_stations_name_is_searched_for_routes(string name, string routes) =>
        Assert.Equal(routes, string.Join(' ', RouteSigns.In(name).Select(mention => mention.Route)));

    [Theory]
    [InlineData("", false)]
    [InlineData("SB 7 off", true)]
    public void A_freeway_that_ends_at_another_is_not_carried_on_to_a_third_unless_a_ramp_says_so(
        string ramp,
        bool meets
    )
    {
        // Route 7 runs east and stops 460 m beyond route 8. Route 9 is 3 km further.
        var table =
            Header
            + Line(7, 'E', 34, -118.1, 0, 0.015, 8)
            + Line(8, 'N', 33.96, -118, 0.02, 0, 5)
            + Line(9, 'N', 33.96, -117.96, 0.02, 0, 5)
            + $"1,9,N,12,34,-117.96,FR,{ramp}\n";

        var network = Imported.Text(table).Network;

        Assert.NotNull(network.FindNode("7x8"));
        Assert.Equal(meets, network.FindNode("7x9") is not null);
    }

    [Fact]
    public void District_4_has_the_real_interchanges_and_says_what_it_inferred()
    {
        var imported = NetworkImport.Read(Repository.Shared($"data/{District4}"), new(), _ => { });
        var network = imported.Network;

        Assert.All("80x101 4x80 85x237 101x280 880x980".Split(' '), id => Assert.NotNull(network.FindNode(id)));
        Assert.All("80x280 87x880".Split(' '), id => Assert.Null(network.FindNode(id)));
        Assert.All(network.Links, link => Assert.InRange(link.LengthMetres, 1, 10_000));
        Assert.InRange(network.Links.Where(link => link.Name == "SR-1 N").Sum(link => link.LengthMetres), 1, 5000);
        Assert.Contains(imported.Inferences, each =>
            each is { Action: RoadAction.Separate, Route: "SR-87", OtherRoute: "I-880" }
        );
        Assert.Contains(imported.Inferences, each => each is { Action: RoadAction.Cut, Route: "SR-1" });
    }

    [Theory]
    [InlineData(District4, "101x280", "880x980", 12, 15)] // San Francisco and Oakland.
    [InlineData(District4, "4x80", "4x680", 9, 12)] // Hercules and Concord.
    [InlineData(District5, "1x68", "68x101", 15, 20)] // Monterey and Salinas.
    [InlineData(District5, "1x17", "68x101", 35, 45)] // Santa Cruz and Salinas.
    [InlineData(District5, "46x101", "68x101", 92, 102)] // Paso Robles and Salinas.
    public void Towns_are_as_far_apart_as_by_road_both_ways(
        string table,
        string one,
        string other,
        double least,
        double most
    )
    {
        var region = Imported.Shared(table);

        Assert.InRange(region.Drive(one, other)!.Metres / Speed.MetresPerMile, least, most);
        Assert.InRange(region.Drive(other, one)!.Metres / Speed.MetresPerMile, least, most);
    }

    [Fact]
    public void Far_from_any_station_a_road_is_unobserved()
    {
        var road = Imported.Text(Header + Line(7, 'E', 34, -118, 0, 0.3, 2));

        Assert.Equal(["7E-s700"], road.LinksOf("700"));
        Assert.Equal(5400, road["7E-s700"].LengthMetres, 1.0);
        Assert.NotNull(road.Drive("7-west", "7-east"));
    }

    [Fact]
    public void Corrections_overrule_what_is_inferred()
    {
        var table =
            Header
            + Line(7, 'E', 34, -118.1, 0, 0.015, 8)
            + Line(8, 'N', 33.96, -118, 0.02, 0, 5)
            + Line(9, 'N', 33.96, -117.96, 0.02, 0, 5)
            + Line(11, 'E', 35, -118, 0, 1, 2);

        var plain = Imported.Text(table);
        var corrected = Corrected(
            table,
            "separate,SR-8,7\njoin,7,Hwy 9\nbridge,11,,35,-117.5\ncut,9,,34.03,-117.96\ndrop,,,,,800\n"
        );

        Assert.Null(plain.Drive("11-west", "11-east-2"));
        Assert.NotNull(corrected.Drive("11-west", "11-east"));
        Assert.Null(corrected.Drive("7-west", "8-north"));
        Assert.NotNull(corrected.Drive("7-west", "9-north"));
        Assert.Null(corrected.Drive("7-west", "9-north-2"));
        Assert.Null(corrected.Network.FindSensor("800"));
    }

    [Theory]
    [InlineData("link,5,10", "action is 'link'")]
    [InlineData("join,5", "join needs an other_route")]
    [InlineData("join,5,I-5", "route and other_route are the same")]
    [InlineData("join,5,99", "no mainline station on route '99'")]
    [InlineData("join,5,10,40,-118", "comes no nearer than")]
    [InlineData("join,5,10,34", "needs both lat and lon")]
    [InlineData("separate,5,10,35,-118", "do not meet there")]
    [InlineData("cut,10", "needs both lat and lon")]
    [InlineData("cut,10,,35,-118", "not between two stations")]
    [InlineData("drop,,,,,77", "has no station '77'")]
    public void A_correction_that_cannot_be_applied_is_refused_by_its_line(string row, string cause)
    {
        var message = Assert.Throws<BadInputException>(() => Corrected(Examples.Stations, row)).Message;

        Assert.Contains("corrections.csv, line 2", message);
        Assert.Contains(cause, message);
    }

    /// <summary>
    /// Stations at even steps of degrees, numbered from 100 times the route, with postmiles that fit and begin at 10.
    /// </summary>
    private static string Line(int route, char way, double lat, double lon, double north, double east, int count) =>
        string.Concat(
            Enumerable
                .Range(0, count)
                .Select(at =>
                    FormattableString.Invariant(
                        $"{(route * 100) + at},{route},{way},{10 + (at * ((north * 69.1) + (east * 57.3)))},{lat + (at * north)},{lon + (at * east)},ML,\n"
                    )
                )
        );

    private Imported Corrected(string table, string rows) =>
        Imported.Text(
            table,
            new()
            {
                Corrections = CorrectionFile.Read(
                    folder.Write("corrections.csv", $"action,route,other_route,lat,lon,station\n{rows}")
                ),
            }
        );
}
