using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

public sealed class GmnsTests : IDisposable
{
    private const string Links = "link_id,from_node_id,to_node_id,length,free_speed";

    private readonly TempFolder folder = new();

    public GmnsTests()
    {
        folder.Write("config.csv", "long_length,speed,time_zone\nkm,kph,Europe/Paris\n");
        folder.Write("node.csv", "node_id,x_coord,y_coord\n1,7,43\n2,7,43.009\n3,7,43.018\n");
        folder.Write("link.csv", $"{Links}\na,1,2,1,60\nb,2,3,1,60\n");
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(
        "link.csv",
        Links + "\na,1,2,1,60\nb,2,9,1,60",
        "link.csv, line 3: to_node_id is '9', which node.csv does not list."
    )]
    [InlineData("link.csv", Links + "\na,1,2,1,60\na,2,3,1,60", "link.csv, line 3: link 'a' is listed twice.")]
    [InlineData("link.csv", Links + "\na,1,2,-1,60", "link.csv, line 2: length is -1, which is below zero.")]
    [InlineData("link.csv", Links + "\na,1,2,1,fast", "link.csv, line 2: free_speed is 'fast', which is not a number.")]
    [InlineData("link.csv", Links + "\na,1,2,1,5,60", "link.csv, line 2: the row has 6 cells and the header 5")]
    [InlineData(
        "link.csv",
        Links + ",geometry\na,1,2,1,60,LINESTRING (7",
        "link.csv, line 2: geometry is 'LINESTRING (7'"
    )]
    [InlineData("link.csv", "link_id,from_node_id\na,1", "link.csv, line 1: the header has no column to_node_id.")]
    [InlineData("link.csv", Links + "\na,1,2,1,1e-320", "the length and speed of link 'a' give it no usable time.")]
    [InlineData("link.csv", Links, "has no road that a car may use.")]
    [InlineData("node.csv", "node_id\n1\n1", "node.csv, line 3: node '1' is listed twice.")]
    [InlineData(
        "node.csv",
        "node_id,x_coord,y_coord\n1,7,43\n2,7,43\n3,7,430",
        "node.csv, line 4: x_coord 7 and y_coord 430 are no place"
    )]
    [InlineData("config.csv", "speed\nfurlongs", "config.csv, line 2: speed is 'furlongs'")]
    [InlineData("config.csv", "time_zone\nMars/Olympus", "config.csv, line 2: time_zone is 'Mars/Olympus'")]
    [InlineData(
        "sensor.csv",
        "sensor_id,link_id\ns,z",
        "sensor.csv, line 2: link_id is 'z', which link.csv does not list."
    )]
    [InlineData("movement.csv", "node_id,ib_link_id,ob_link_id\n2,a,z", "movement.csv, line 2: ob_link_id is 'z'")]
    public void A_broken_folder_is_one_sentence_naming_file_line_and_cause(string file, string text, string message)
    {
        folder.Write(file, text);

        Assert.Contains(
            message,
            Assert.Throws<BadInputException>(() => NetworkFolder.Read(folder.Path, _ => { })).Message
        );
    }

    [Fact]
    public void A_node_that_a_spreadsheet_saved_as_a_decimal_still_matches()
    {
        folder.Write("link.csv", $"{Links}\na,1.0,2.0,1,60\n");

        Assert.Equal(new NodeId(0), Imported.From(folder.Path)["a"].From);
    }

    [Fact]
    public void An_undirected_link_runs_both_ways_and_a_footpath_neither()
    {
        folder.Write(
            "link.csv",
            $"{Links},directed,allowed_uses,capacity,lanes,toll\na,1,2,1,60,FALSE,\"bike, auto\",900,2,1.5\nb,2,3,1,,0,walk\n"
        );

        var town = Imported.From(folder.Path);

        Assert.Equal(
            [("a", 0, 1), ("a:reverse", 1, 0)],
            town.Network.Links.Select(link => (link.Id, link.From.Index, link.To.Index))
        );
        Assert.Equal((1800, 2, 1.5), (town["a"].Capacity, town["a"].Lanes, town["a"].Toll));
    }

    [Fact]
    public void A_missing_length_is_measured_and_a_shape_is_turned_to_run_with_its_link()
    {
        folder.Write("link.csv", $"{Links},geometry_id\na,2,1,,60,g\n");
        folder.Write("geometry.csv", "geometry_id,geometry\ng,\"LINESTRING (7 43, 7 43.004, 7 43.009)\",a remark\n");

        var link = Imported.From(folder.Path)["a"];

        Assert.Equal(1000.8, link.LengthMetres, 1);
        Assert.Equal([43.009, 43.004, 43], link.Geometry.Select(point => point.Latitude));
    }

    [Fact]
    public void A_movement_between_links_that_do_not_meet_is_named_and_bans_nothing()
    {
        folder.Write("movement.csv", "node_id,ib_link_id,ob_link_id\n2,b,a\n");

        var town = Imported.From(folder.Path);

        Assert.Equal("a b", town.Way("a", "b"));
        Assert.Contains("do not meet at their node, and are left out (first on line 2)", Assert.Single(town.Notes));
    }

    [Theory]
    [InlineData("0.0145", "km", 1, 1000)] // Drawn a mile long.
    [InlineData("1", "m", 100, 100)] // Drawn about 100 km long.
    public void A_sketch_keeps_the_unit_that_it_declares(string north, string unit, int length, double metres)
    {
        folder.Write("config.csv", $"long_length,speed,time_zone\n{unit},kph,UTC\n");
        folder.Write("node.csv", $"node_id,x_coord,y_coord\n1,0,0\n2,0,{north}\n");
        folder.Write("link.csv", $"{Links}\na,1,2,{length},60\n");

        Assert.Equal(metres, NetworkFolder.Read(folder.Path, Assert.Fail).Links[0].LengthMetres);
    }

    [Fact]
    public void Lengths_are_checked_even_on_a_grid_that_is_not_known()
    {
        folder.Write("config.csv", "long_length,speed,crs,time_zone\nmile,mph,EPSG:9999,UTC\n");
        folder.Write("node.csv", "node_id,x_coord,y_coord\n1,900000,100000\n2,900000,105280\n");
        folder.Write("link.csv", $"{Links}\na,1,2,5280,60\n");

        var town = Imported.From(folder.Path);

        Assert.Equal(60, town["a"].FreeFlowSeconds, 6);
        Assert.Null(town.Network.Nodes[0].Position);
        Assert.Contains("--crs", town.Notes[0]);
    }

    [Fact]
    public void Lima_declares_miles_and_holds_feet()
    {
        var lima = Imported.Shared("samples/gmns/lima");

        Assert.Equal((2232, 6095), (lima.Network.Nodes.Length, lima.Network.Links.Length));
        Assert.Equal(7.6, lima["1 100002"].FreeFlowSeconds, 1);
        Assert.Contains("lengths are read as feet", lima.Notes[0]);
        Assert.InRange(lima.Network.Nodes[0].Position!.Value.MetresTo(new GeoPoint(-84.105, 40.742)), 0, 500);
        Assert.All(lima.Network.Links, link =>
            Assert.InRange(link.Geometry[0].MetresTo(lima.Network[link.From].Position!.Value), 0, 5)
        );
    }

    [Fact]
    public void Tempe_declares_nothing()
    {
        var tempe = Imported.Shared("samples/gmns/osm2gmns-tempe");

        Assert.Equal((432, 860), (tempe.Network.Nodes.Length, tempe.Network.Links.Length));
        Assert.Equal((81.34, 40), (tempe["0"].LengthMetres, tempe["0"].FreeSpeed.Kph));
        Assert.Contains("read as metres", tempe.Notes[0]);
        Assert.Contains("km/h is assumed", tempe.Notes[1]);
        Assert.Contains("417 of 860 links have no free_speed", tempe.Notes[2]);
    }

    [Fact]
    public void Arlington_keeps_ten_links_for_cars_and_only_the_turns_that_it_lists()
    {
        var arlington = Imported.Shared("samples/gmns/arlington");

        Assert.Equal((20, 10), (arlington.Network.Nodes.Length, arlington.Network.Links.Length));
        Assert.Equal("21 32", arlington.Way("21", "32"));
        Assert.Contains(
            new Turn(arlington.Network.LinkNamed("21"), arlington.Network.LinkNamed("22")),
            arlington.Network.BannedTurns.ToList()
        );
    }
}
