using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Lines;

/// <summary>Numbers places, giving one number to those that a careless drawing has left a little apart.</summary>
internal sealed class VertexGrid
{
    public const double SnapMetres = 0.5;

    // Over a metre north, and over half of one east up to 63 degrees of latitude.
    private const double CellsPerDegree = 100_000;

    private readonly Dictionary<(int, int), List<int>> cells = [];

    public List<GeoPoint> Places { get; } = [];

    public int NumberOf(GeoPoint place)
    {
        var column = (int)Math.Floor(place.Longitude * CellsPerDegree);
        var row = (int)Math.Floor(place.Latitude * CellsPerDegree);
        for (var near = 0; near < 9; near++)
        {
            foreach (var number in cells.GetValueOrDefault((column + (near % 3) - 1, row + (near / 3) - 1)) ?? [])
            {
                if (Places[number].MetresTo(place) <= SnapMetres)
                {
                    return number;
                }
            }
        }

        cells.TryAdd((column, row), []);
        cells[(column, row)].Add(Places.Count);
        Places.Add(place);
        return Places.Count - 1;
    }
}
