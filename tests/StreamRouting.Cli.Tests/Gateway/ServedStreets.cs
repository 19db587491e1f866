namespace StreamRouting.Cli.Tests.Gateway;

/// <summary>
/// A block of streets from OpenStreetMap being served, with no readings. Each side is 1,112 m, driven at 36 km/h.
/// <code>
/// 4 -- Top Street -- 5 -- Top Street -- 6
/// West Lane     Middle Lane     East Lane
/// 1 -- Main Road --- 2 -- Main Road --- 3      (ref A 7)
/// </code>
/// </summary>
public sealed class ServedStreets : IAsyncLifetime
{
    private readonly TempFolder folder = new();

    internal Served Serve { get; private set; } = null!;

    internal string[] Network => ["--network", folder["net"]];

    /// <summary>The one other site whose pages may read from it.</summary>
    internal static string Site => "http://maps.localhost";

    public async ValueTask InitializeAsync()
    {
        static string Way(int id, string name, string nodes, string? number = null) =>
            $"""<way id="{id}">{string.Concat(nodes.Select(node => $"""<nd ref="{node}"/>"""))}<tag k="highway" v="secondary"/><tag k="maxspeed" v="36"/><tag k="name" v="{name}"/>{(number is null ? "" : $"""<tag k="ref" v="{number}"/>""")}</way>""";
        var nodes = Enumerable
            .Range(0, 6)
            .Select(at => $"""<node id="{at + 1}" lon="{10 + (0.01 * (at % 3))}" lat="{0.01 * (at / 3)}"/>""");
        string[] ways =
        [
            Way(1, "Main Road", "123", "A 7"),
            Way(2, "Top Street", "456"),
            Way(3, "West Lane", "14"),
            Way(4, "Middle Lane", "25"),
            Way(5, "East Lane", "36"),
        ];
        var map = folder.Write(
            "streets.osm",
            $"""<osm version="0.6">{string.Concat(nodes)}{string.Concat(ways)}</osm>"""
        );
        _ = (await Tool.RunAsync("network", "import", map, "--out", folder["net"], "--time-zone", "UTC")).Text;
        Serve = await Served.ReadyAsync([.. Network, "--data-dir", folder["state"], "--allow-origins", Site]);
    }

    public ValueTask DisposeAsync()
    {
        Serve?.Dispose();
        folder.Dispose();
        return default;
    }
}

[CollectionDefinition]
public sealed class OnServedStreets : ICollectionFixture<ServedStreets>;
