namespace StreamRouting.Core.Networks;

/// <summary>Directions as signs and people give them.</summary>
internal static class Compass
{
    private static readonly string[] Bounds = ["northbound", "eastbound", "southbound", "westbound"];

    /// <summary>
    /// The bearing of a direction such as <c>N</c>, <c>NB</c>, <c>north-east</c> or <c>NORTHBOUND</c>.
    /// </summary>
    public static double? Bearing(string direction) =>
        string.Concat(direction.Where(char.IsLetterOrDigit))
            .ToUpperInvariant()
            .Replace("BOUND", "", StringComparison.Ordinal)
            .TrimEnd('B') switch
        {
            "N" or "NORTH" => 0,
            "NE" or "NORTHEAST" => 45,
            "E" or "EAST" => 90,
            "SE" or "SOUTHEAST" => 135,
            "S" or "SOUTH" => 180,
            "SW" or "SOUTHWEST" => 225,
            "W" or "WEST" => 270,
            "NW" or "NORTHWEST" => 315,
            _ => null,
        };

    /// <summary>The nearest of the four, such as <c>eastbound</c>.</summary>
    public static string BoundOf(double bearing) => Bounds[(int)Math.Round(bearing / 90) % Bounds.Length];
}
