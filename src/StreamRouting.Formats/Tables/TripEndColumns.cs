using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Tables;

/// <summary>The columns that give one end of a trip. A row that has both a node and a point means the node.</summary>
internal sealed class TripEndColumns
{
    /// <summary>The column that makes a table of trips one of finished trips.</summary>
    public const string Measured = "measured_seconds";

    private readonly Table table;
    private readonly string end;
    private readonly int node;
    private readonly int longitude;
    private readonly int latitude;

    public TripEndColumns(Table table, string end)
    {
        this.table = table;
        this.end = end;
        node = table.Column(end);
        longitude = table.Column($"{end}_lon");
        latitude = table.Column($"{end}_lat");
        if (node == Header.Absent && (longitude == Header.Absent || latitude == Header.Absent))
        {
            throw table.Error($"a table of trips needs a column called {end}, or both {end}_lon and {end}_lat.");
        }
    }

    public string Fault => $"{end} is empty, and {end}_lon and {end}_lat are missing or not on Earth";

    public string AsGiven => table.Text(node) ?? $"{table.Text(longitude)},{table.Text(latitude)}";

    public int Node => node;

    public bool TryRead(out TripPlace place)
    {
        place =
            table.Text(node) is { } id ? new(id)
            : table.TryNumber(longitude, out var x)
            && table.TryNumber(latitude, out var y)
            && new GeoPoint(x ?? double.NaN, y ?? double.NaN) is { IsOnEarth: true } point
                ? new(null, point)
            : default;
        return place != default;
    }
}
