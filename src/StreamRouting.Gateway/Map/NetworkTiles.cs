using System.Globalization;
using BitFaster.Caching.Lru;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index.HPRtree;
using NetTopologySuite.IO.VectorTiles;
using NetTopologySuite.IO.VectorTiles.Mapbox;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using Line = NetTopologySuite.Geometries.LineString;

namespace StreamRouting.Gateway.Map;

/// <summary>A square of the usual web map, as <c>zoom/x/y</c>.</summary>
internal readonly record struct TileAddress(int Zoom, int X, int Y)
{
    /// <summary>A tile of this zoom has every link. The map enlarges it from there on.</summary>
    public const int MaxZoom = 14;

    public static TileAddress Parse(string text) =>
        text.Split('/')
            .Select(part =>
                int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : -1
            )
            .ToList()
            is [>= 0 and <= MaxZoom and var zoom, >= 0 and var x, >= 0 and var y]
        && Math.Max(x, y) < 1 << zoom
            ? new(zoom, x, y)
            : throw new BadInputException(
                $"A tile is ZOOM/X/Y, with a zoom up to {MaxZoom}; not {UserText.Quote(text)}."
            );

    /// <summary>In degrees, widened by a share of its side.</summary>
    public Envelope Bounds(double margin)
    {
        var side = (double)(1 << Zoom);
        double Longitude(double x) => (360 * x / side) - 180;
        double Latitude(double y) => 180 * double.AtanPi(Math.Sinh(Math.PI * (1 - (2 * y / side))));
        return new(Longitude(X - margin), Longitude(X + 1 + margin), Latitude(Y - margin), Latitude(Y + 1 + margin));
    }
}

/// <summary>
/// The links as Mapbox vector tiles. A tile that would be crowded holds only the more important roads, so what the map
/// loads depends on its size on the screen, and not on the network's. It is safe to share between threads.
/// </summary>
internal sealed class NetworkTiles
{
    public const string MediaType = "application/vnd.mapbox-vector-tile";

    /// <summary>A class of road is left out of a tile if it would bring more links than this.</summary>
    public const int MaxLinks = 6000;

    /// <summary>A network of up to this many links is drawn whole at every zoom.</summary>
    private const int SmallNetworkLinks = 50_000;

    private const int Pixels = 512;
    private const double Margin = 1.0 / 32;
    private const int TilesKept = 512;
    private const double MaxLatitude = 85;

    private readonly RoadNetwork network;
    private readonly HPRtree<int> index = new();
    private readonly byte[] ranks;
    private readonly bool isDrawnWhole;
    private readonly ConcurrentLru<TileAddress, LinkId[]> chosen = new(TilesKept);
    private readonly ConcurrentLru<TileAddress, byte[]> encoded = new(TilesKept);

    public NetworkTiles(RoadNetwork network, int mostDrawnWhole = SmallNetworkLinks)
    {
        isDrawnWhole = network.Links.Length <= mostDrawnWhole;
        this.network = network;
        ranks = [.. network.Links.Select(RankOf)];
        foreach (var link in network.LinkIds)
        {
            var box = new Envelope(
                network.ShapeOf(link).Select(point => new Coordinate(point.Longitude, point.Latitude))
            );
            if (!box.IsNull && Math.Max(-box.MinY, box.MaxY) < MaxLatitude)
            {
                index.Insert(box, link.Index);
                Bounds.ExpandToInclude(box);
            }
        }

        index.Build();
    }

    /// <summary>Empty where the network has no coordinates.</summary>
    public Envelope Bounds { get; } = new();

    public LinkId[] LinksIn(TileAddress tile) => chosen.GetOrAdd(tile, Choose);

    /// <summary>A feature's id is its link's place in the network, from 1, since an id of 0 is not written.</summary>
    public byte[] Encoded(TileAddress tile) => encoded.GetOrAdd(tile, Encode);

    private static byte RankOf(Link link) =>
        link.FacilityType?.ToUpperInvariant() switch
        {
            _ when link.IsFreeway() => 0,
            "TRUNK" => 1,
            "PRIMARY" => 2,
            _ when link.IsRamp() => 3,
            "SECONDARY" => 3,
            "TERTIARY" => 4,
            "RESIDENTIAL" or "UNCLASSIFIED" or "SERVICE" or "LIVING_STREET" => 6,
            _ => (byte)Math.Clamp((int)((100 - link.FreeSpeed.Kph) / 10), 0, 7),
        };

    // With both ends moved to the nearest pixel, a link may have no length or lie on another. Leaving those out keeps a
    // road whole, since the links on either side then meet.
    private LinkId[] Choose(TileAddress tile)
    {
        var bounds = tile.Bounds(Margin);
        var all = index.Query(bounds);
        if (isDrawnWhole || all.Count <= MaxLinks || tile.Zoom == TileAddress.MaxZoom)
        {
            return [.. all.Order().Select(link => new LinkId(link))];
        }

        (int, int) PixelOf(GeoPoint point) =>
            (
                (int)Math.Floor(Pixels * (point.Longitude - bounds.MinX) / bounds.Width),
                (int)Math.Floor(Pixels * (point.Latitude - bounds.MinY) / bounds.Height)
            );
        var drawn = new HashSet<((int, int), (int, int))>();
        bool Shows(LinkId link) =>
            network.ShapeOf(link) is [var first, .., var last]
            && (PixelOf(first), PixelOf(last)) is var ends
            && ends.Item1 != ends.Item2
            && drawn.Add(ends);
        List<LinkId> links = [];
        foreach (var alike in all.GroupBy(link => ranks[link]).OrderBy(alike => alike.Key))
        {
            var more = alike.Order().Select(link => new LinkId(link)).Where(Shows).ToList();
            if (links.Count + more.Count > MaxLinks)
            {
                // With next to nothing drawn yet, the longest will do better than none.
                var room = links.Count < MaxLinks / 10 ? (3 * MaxLinks) - links.Count : 0;
                return [.. links, .. more.OrderByDescending(link => network[link].LengthMetres).Take(room)];
            }

            links.AddRange(more);
        }

        return [.. links];
    }

    private byte[] Encode(TileAddress tile)
    {
        var bounds = tile.Bounds(Margin);
        var frame = GeometryFactory.Default.ToGeometry(bounds);
        var layer = new Layer { Name = "links" };
        foreach (var link in LinksIn(tile))
        {
            var line = new Line([
                .. network.ShapeOf(link).Select(point => new Coordinate(point.Longitude, point.Latitude)),
            ]);
            var inside = bounds.Contains(line.EnvelopeInternal) ? line : line.Intersection(frame);
            var properties = new AttributesTable { { "id", (ulong)link.Index + 1 }, { "link_id", network[link].Id } };
            if (network[link].Name is { } name)
            {
                properties.Add("name", name);
            }

            if (inside is ILineal && !inside.IsEmpty)
            {
                layer.Features.Add(new Feature(inside, properties));
            }
        }

        using var bytes = new MemoryStream();
        var id = new NetTopologySuite.IO.VectorTiles.Tiles.Tile(tile.X, tile.Y, tile.Zoom).Id;
        new VectorTile { TileId = id, Layers = { layer } }.Write(bytes, minLinealExtent: 0, minPolygonalExtent: 0);
        return bytes.ToArray();
    }
}
