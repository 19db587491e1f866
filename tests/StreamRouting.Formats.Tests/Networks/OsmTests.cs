using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

public sealed class OsmTests
{
    /// <summary>Two streets, each of two ways, joined at nodes 2-5 and 3-6.</summary>
    public static readonly string Ladder =
        Way(12, "1 2") + Way(23, "2 3") + Way(45, "4 5") + Way(56, "5 6") + Way(25, "2 5") + Way(36, "3 6");

    public static string Document(string elements) =>
        $"<?xml version='1.0'?><osm version='0.6'>{Examples.OsmNodes}{elements}</osm>";

    public static string Restriction(string kind, int from, string via, int to, string tags = "") =>
        $"<relation id='1'><member type='way' ref='{from}' role='from'/><member type='{via.Split(' ')[0]}' ref='{via.Split(' ')[1]}' role='via'/>"
        + $"<member type='way' ref='{to}' role='to'/>{Tags($"type=restriction,restriction={kind},{tags}")}</relation>";

    [Theory]
    [InlineData("", "w1-1 w1-1r")]
    [InlineData("oneway=yes", "w1-1")]
    [InlineData("oneway=-1", "w1-1r")]
    [InlineData("junction=roundabout", "w1-1")]
    [InlineData("highway=motorway", "w1-1")]
    [InlineData("highway=motorway,oneway=no", "w1-1 w1-1r")]
    [InlineData("access=no,motor_vehicle=yes", "w1-1 w1-1r")]
    [InlineData("motor_vehicle:backward=no", "w1-1")]
    [InlineData("access=private", "")]
    [InlineData("access=yes,motorcar=no", "")]
    [InlineData("highway=footway", "")]
    [InlineData("access=customers", "")]
    [InlineData("hov=designated", "")]
    [InlineData("maxwidth=1.5", "")]
    [InlineData("maxweight=3.5", "w1-1 w1-1r")]
    [InlineData("access:conditional=delivery @ (Mo-Sa 10:00-18:00)", "")]
    [InlineData("access:conditional=no @ Nov-Apr", "")]
    [InlineData("access:conditional=no @ (07:00-19:00),motorcar=yes", "w1-1 w1-1r")]
    [InlineData("access:conditional=no @ (22:00-06:00)", "w1-1 w1-1r")]
    [InlineData("access:conditional=no @ (Sa-Su 07:00-19:00)", "w1-1 w1-1r")]
    [InlineData("access:conditional=no @ (2019 May 1-2019 May 9)", "w1-1 w1-1r")]
    [InlineData("vehicle:conditional=no @ (weight>7.5)", "w1-1 w1-1r")]
    [InlineData("access=no,motorcar:conditional=yes @ (19:00-07:00)", "")]
    [InlineData("motor_vehicle:forward:conditional=no @ (06:00-20:00)", "w1-1r")]
    [InlineData("oneway:conditional=yes @ (Mo-Fr 06:00-20:00)", "w1-1")]
    [InlineData("highway=service,service=parking_aisle", "")]
    public void Tags_say_which_ways_a_car_may_drive(string tags, string links) =>
        Assert.Equal(
            links,
            string.Join(
                ' ',
                Import(Way(1, "1 2", tags) + Way(9, "4 5")).Network.Links.Select(link => link.Id).SkipLast(2)
            )
        );

    [Theory]
    [InlineData("maxspeed=70", 70, 70)]
    [InlineData("maxspeed=25 mph", 40.2, 40.2)]
    [InlineData("maxspeed=FR:urban,maxspeed:backward=20", 50, 20)]
    [InlineData("maxspeed=signals", 30, 30)]
    [InlineData("maxspeed=GB:zone20", 32.2, 32.2)]
    [InlineData("maxspeed=DE:zone:30,highway=primary", 30, 30)]
    [InlineData("maxspeed:type=AT:rural", 100, 100)]
    [InlineData("maxspeed=none,highway=trunk", 130, 130)]
    public void The_free_speed_is_the_limit_or_that_of_the_class(string tags, double forwards, double backwards) =>
        Assert.Equal(
            [forwards, backwards],
            Import(Way(1, "1 2", tags)).Network.Links.Select(link => Math.Round(link.FreeSpeed.Kph, 1))
        );

    [Fact]
    public void A_way_is_cut_at_junctions_and_keeps_the_nodes_in_between()
    {
        var town = Import(Way(1, "4 1 2 3 99", "name=High St") + Way(2, "2 5", "name=Mill Lane"));

        Assert.Equal([2, 1, 4], town["w1-1r"].OsmNodes.ToArray());
        Assert.Equal(111.2 + 81.3, town["w1-1"].LengthMetres, 0.1);
        Assert.Equal("2", town.Network[town.Network.NodeNamed("High St / Mill Lane")].Id);
        Assert.Contains("1 roads have nodes that are not in the file", town.Notes[0]);
    }

    [Theory]
    [InlineData("no_right_turn", 25, "", "w12-1 w23-1 w36-1 w56-1r")]
    [InlineData("only_straight_on", 23, "", "w12-1 w23-1 w36-1 w56-1r")]
    [InlineData("no_right_turn", 25, "except=bicycle;motorcar", "w12-1 w25-1")]
    public void A_turn_restriction_binds_unless_cars_are_excepted(string kind, int to, string tags, string way)
    {
        var oneWay = Ladder.Replace(Way(23, "2 3"), Way(23, "2 3", "oneway=yes"), StringComparison.Ordinal);

        Assert.Equal(
            $"{way} w45-1r",
            Import(oneWay + Restriction(kind, 12, "node 2", to, tags)).Way("w12-1", "w45-1r")
        );
    }

    [Fact]
    public void A_restriction_via_a_way_forbids_only_the_whole_sequence()
    {
        var town = Import(Ladder + Restriction("no_u_turn", 12, "way 25", 45));

        Assert.True(town.Way("w12-1", "w45-1r").Split(' ').Length > 3);
        Assert.Equal("w12-1 w25-1-c1 w56-1", town.Way("w12-1", "w56-1"));
        Assert.Equal("w23-1r w25-1 w45-1r", town.Way("w23-1r", "w45-1r"));
    }

    [Theory]
    [InlineData("barrier=gate")]
    [InlineData("barrier=toll_booth")]
    [InlineData("barrier=bollard,motor_vehicle=yes")]
    public void A_barrier_that_opens_does_not_cut_the_road(string tags) =>
        Assert.Equal(
            2,
            Import($"<node id='7' lat='43.001' lon='7.0005'>{Tags(tags)}</node>" + Way(1, "1 7 2")).Network.Links.Length
        );

    [Theory]
    [InlineData("barrier=bollard", "w1-2")]
    [InlineData("barrier=gate,access=private", "w1-2")]
    [InlineData("barrier=gate,locked=yes", "w1-1.2")]
    [InlineData("barrier=kissing_gate", "w1-1.2")]
    [InlineData("barrier=height_restrictor,maxheight=1.5", "w1-1.2")]
    [InlineData("barrier=lift_gate,access:conditional=no @ (06:00-20:00)", "w1-1.2")]
    public void A_barrier_lets_nobody_through(string tags, string beyond)
    {
        var town = Import($"<node id='7' lat='43.001' lon='7.0005'>{Tags(tags)}</node>" + Way(1, "1 7 2"));

        Assert.Contains(town.Notes, note =>
            note.Contains("1 node with a barrier that stops cars", StringComparison.Ordinal)
        );
        Assert.Equal("", town.Way("w1-1", beyond));
        Assert.Equal("w1-1 w1-1r", town.Way("w1-1", "w1-1r"));
    }

    [Fact]
    public void Monaco_is_one_town_with_its_one_way_streets_and_restrictions()
    {
        var monaco = Imported.Shared("samples/osm/monaco-latest.osm.pbf");

        Assert.InRange(
            new NetworkCheck(monaco.Network).Parts[0].Count,
            monaco.Network.Nodes.Length * 0.9,
            monaco.Network.Nodes.Length
        );
        Assert.Contains("of 46 turn restrictions are applied", monaco.Notes[0]);
        Assert.InRange(monaco.Network.BannedTurns.Count, 30, 100);
        Assert.Equal("Europe/Monaco", monaco.Network.TimeZone.Id);
        Assert.All(monaco.Network.Links, link => Assert.Equal(link.Geometry.Length, link.OsmNodes.Length));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20_000)]
    [InlineData(400_000)]
    public void A_pbf_file_that_is_cut_short_is_an_error(int missing)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(
            folder["cut.pbf"],
            File.ReadAllBytes(Repository.Shared("data/samples/osm/monaco-latest.osm.pbf"))[..^missing]
        );

        Assert.Contains(
            "cut short or damaged",
            Assert.Throws<BadInputException>(() => NetworkImport.Read(folder["cut.pbf"], new(), _ => { })).Message
        );
    }

    internal static Imported Import(string elements) => Imported.Text(Document(elements));

    internal static string Way(int id, string nodes, string tags = "") =>
        $"<way id='{id}'>{string.Concat(nodes.Split(' ').Select(node => $"<nd ref='{node}'/>"))}{Tags($"highway=residential,{tags}")}</way>";

    internal static string Tags(string tags) =>
        string.Concat(
            tags.Split(',', StringSplitOptions.RemoveEmptyEntries)
                .Select(tag =>
                    $"<tag k='{tag.Split('=')[0]}' v='{tag.Split('=')[1].Replace(">", "&gt;", StringComparison.Ordinal)}'/>"
                )
        );
}
