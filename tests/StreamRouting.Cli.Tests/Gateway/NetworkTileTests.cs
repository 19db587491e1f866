using NetTopologySuite.IO.VectorTiles.Mapbox;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Map;

namespace StreamRouting.Cli.Tests.Gateway;

/// <summary>Ninety roads of ninety links each, 0.002° apart and long. Every tenth is a freeway.</summary>
public sealed class NetworkTileTests
{
    private const int Side = 90;

    private static readonly RoadNetwork Town = new(
        from y in Enumerable.Range(0, Side)
        from x in Enumerable.Range(0, Side + 1)
        select new Node($"{x},{y}", null, new GeoPoint(0.001 + (0.002 * x), 0.001 + (0.002 * y))),
        from y in Enumerable.Range(0, Side)
        from x in Enumerable.Range(0, Side)
        let start = (y * (Side + 1)) + x
        select new Link($"{x},{y}", new(start), new(start + 1), 222, new(50))
        {
            FacilityType = y % 10 == 0 ? "motorway" : "residential",
        },
        [],
        DateTimeZone.Utc
    );
    private static readonly NetworkTiles Tiles = new(Town, mostDrawnWhole: 0);

    [Fact]
    public void A_crowded_tile_has_the_freeways_whole_and_no_streets() =>
        Assert.Equal(Town.LinkIds.Where(link => Town[link].IsFreeway()), Tiles.LinksIn(new(10, 512, 511)));

    [Fact]
    public void A_close_tile_has_every_link_under_the_id_by_which_the_map_colours_it()
    {
        // It reaches 0.02197° east and north, and with its margin 0.02266°.
        using var bytes = new MemoryStream(Tiles.Encoded(new(14, 8192, 8191)));

        var features = new MapboxTileReader().Read(bytes, new(8192, 8191, 14), "id").Layers.Single().Features;

        Assert.Equal(11 * 11, features.Count);
        Assert.All(features, feature =>
            Assert.Equal(Town.Links[(int)(ulong)feature.Attributes["id"] - 1].Id, feature.Attributes["link_id"])
        );
    }

    [Theory]
    [InlineData("15/0/0")]
    [InlineData("2/4/0")]
    [InlineData("2/-1/0")]
    [InlineData("2/1")]
    public void A_tile_that_is_not_on_the_map_is_refused(string text) =>
        Assert.Throws<BadInputException>(() => TileAddress.Parse(text));
}
