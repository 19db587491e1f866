using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Networks.Lines;

namespace StreamRouting.Formats.Tests.Networks;

/// <summary>
/// GDAL wrote the shapefile and the GeoPackage from the GeoJSON, in state planes, and netconvert the SUMO file.
/// </summary>
public sealed class GisImportTests
{
    [Theory]
    [InlineData("roads.geojson")]
    [InlineData("roads-shapefile.zip")]
    [InlineData("roads.gpkg.gz")]
    public void Lines_meet_where_they_share_a_point_and_not_where_they_cross(string name)
    {
        var town = Imported.From(Repository.Fixture($"formats/{name}"), new() { Layer = "roads" });

        Assert.Equal(
            ["main", "main:r", "main:2", "main:2:r", "side", "bridge"],
            town.Network.Links.Select(link => link.Id)
        );
        Assert.Equal("side main:2", town.Way("side", "main:2"));
        Assert.Empty(town.Network.Outgoing(town["bridge"].To).ToArray());
        Assert.Equal(("Main Straße", 2), (town["main"].Name, town["main"].Lanes));
        Assert.Equal(48.28, town["main"].FreeSpeed.Kph, 0.01);
        Assert.Equal(921.8, town["main"].LengthMetres, 0.1);
        Assert.InRange(town["main"].Geometry[0].MetresTo(new(-118.02, 34)), 0, 0.1);
        Assert.Contains(town.Notes, note =>
            note.Contains("1 of 4 features are not for cars", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("\"speed_mph\"", "\"speed\"", "--speed-unit")]
    [InlineData("\"-1\"", "\"T\"", "feature 2: oneway is 'T'")]
    [InlineData("[-118.02, 34]", "[-118.02]", "feature 1")]
    [InlineData("[-118.0", "[65000", "--crs")]
    public void What_could_be_misread_is_refused(string good, string bad, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Imported.Text(Roads(good, bad))).Message);

    [Fact]
    public void One_of_several_layers_must_be_named() =>
        Assert.Contains(
            "'paths', 'roads'. Name that of the roads with --layer",
            Assert.Throws<BadInputException>(() => Imported.From(Repository.Fixture("formats/roads.gpkg.gz"))).Message
        );

    [Fact]
    public void Named_nodes_decide_where_links_meet_and_each_row_is_one_direction()
    {
        var town = Imported.Text(
            """
            {"type":"FeatureCollection","features":[
            {"id":7,"properties":{"A":1,"B":2,"V":"50"},"geometry":{"type":"LineString","coordinates":[[10,50],[10.01,50]]}},
            {"id":8,"properties":{"A":2,"B":3},"geometry":{"type":"LineString","coordinates":[[10.0101,50],[10.02,50]]}}]}
            """,
            new() { Attributes = RoadAttributes.ParseMap(["from=A", "to=B", "speed=V"]), SpeedUnit = SpeedUnit.Kph }
        );

        Assert.Equal(["7", "8"], town.Drive("1", "3")!.Links.Select(link => link.Id));
        Assert.Null(town.Drive("3", "1"));
    }

    [Fact]
    public void An_older_datum_is_not_taken_for_ours() =>
        Assert.Null(
            Projection.Find(
                """PROJCS["OSGB",GEOGCS["x",DATUM["y",SPHEROID["Airy",6377563.396,299.3]]],PROJECTION["Transverse_Mercator"],UNIT["Meter",1]]"""
            )
        );

    [Fact]
    public void A_SUMO_network_keeps_its_place_its_signals_and_its_banned_turns()
    {
        var town = Imported.From(Repository.Fixture("formats/town.net.xml"));
        var centre = town.Network[town.Network.NodeNamed("c")];

        Assert.Equal(["ce", "cn", "nc", "wc"], town.Network.Links.Select(link => link.Id));
        Assert.Equal(TrafficControl.Signal, centre.Control);
        Assert.InRange(centre.Position!.Value.MetresTo(new(10, 50)), 0, 0.1);
        Assert.Equal(1430, town.Drive("w", "e")!.Metres, 5.0);
        Assert.Null(town.Drive("w", "n"));
    }

    [Fact]
    public void GMNS_tables_saved_from_a_shapefile_load()
    {
        using var folder = new TempFolder();
        folder.Write("node.csv", "node_id,x_coord,y_coord,name\n1,10,50, \n2,10.013991,50, \n");
        folder.Write(
            "link.csv",
            """
            WKT,link_id,from_node_,to_node_id,directed,length,free_speed,facility_t,allowed_us,lanes
            "MULTILINESTRING ((10.007 50.0001,10.013991 50),(10 50,10.007 50.0001))",a,1.000000,2,0.000000,1000, ,primary," ", 
             ,b,1,2,1,1000,5, ,walk,1
            """
        );

        var town = Imported.From(folder.Path);

        Assert.Equal(["a", "a:reverse"], town.Network.Links.Select(link => link.Id));
        Assert.Equal([10, 10.007, 10.013991], town["a"].Geometry.Select(point => point.Longitude));
        Assert.Equal(60, town["a"].FreeSpeed.Kph, 1e-9);
    }

    private static string Roads(string good, string bad) =>
        File.ReadAllText(Repository.Fixture("formats/roads.geojson")).Replace(good, bad, StringComparison.Ordinal);
}
