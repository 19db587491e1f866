using System.Text;
using StreamRouting.Core.Networks;

namespace StreamRouting.Gateway.Osrm;

/// <summary>Google's encoded polyline, which has latitude first.</summary>
internal static class Polyline
{
    public static string Encode(IEnumerable<double[]> coordinates, double precision)
    {
        var text = new StringBuilder();
        var before = new long[2];
        foreach (var (axis, degrees) in coordinates.SelectMany(point => new[] { (1, point[1]), (0, point[0]) }))
        {
            var value = (long)Math.Round(degrees * precision, MidpointRounding.AwayFromZero);
            var rest = value >= before[axis] ? (value - before[axis]) << 1 : ~((value - before[axis]) << 1);
            for (before[axis] = value; rest >= 0x20; rest >>= 5)
            {
                text.Append((char)(63 + (0x20 | (rest & 0x1F))));
            }

            text.Append((char)(63 + rest));
        }

        return text.ToString();
    }

    /// <summary>Null if the text is not a polyline.</summary>
    public static List<GeoPoint>? Decode(string text, double precision)
    {
        var values = new List<long>();
        var value = 0L;
        var shift = 0;
        foreach (var letter in text)
        {
            if (letter is < '?' or > '~' || shift > 35)
            {
                return null;
            }

            value |= (long)((letter - 63) & 0x1F) << shift;
            shift += 5;
            if (letter - 63 < 0x20)
            {
                values.Add(((value & 1) == 0 ? value >> 1 : ~(value >> 1)) + (values.Count < 2 ? 0 : values[^2]));
                value = 0;
                shift = 0;
            }
        }

        return shift == 0 && values.Count % 2 == 0
            ? [.. values.Chunk(2).Select(pair => new GeoPoint(pair[1] / precision, pair[0] / precision))]
            : null;
    }
}
