using System.Text;

namespace StreamRouting.Core.Networks;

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
    public static List<GeoPoint>? Decode(string text, double precision) =>
        DecodeUpToFault(text, precision, out var isWhole) is var points && isWhole ? points : null;

    /// <summary>The points before the text is cut short, or stops being a polyline.</summary>
    public static List<GeoPoint> DecodeUpToFault(string text, double precision, out bool isWhole)
    {
        var values = new List<long>();
        var value = 0L;
        var shift = 0;
        var read = 0;
        for (; read < text.Length && text[read] is >= '?' and <= '~' && shift <= 35; read++)
        {
            var chunk = text[read] - 63;
            value |= (long)(chunk & 0x1F) << shift;
            shift += 5;
            if (chunk < 0x20)
            {
                values.Add(((value & 1) == 0 ? value >> 1 : ~(value >> 1)) + (values.Count < 2 ? 0 : values[^2]));
                value = 0;
                shift = 0;
            }
        }

        isWhole = read == text.Length && shift == 0 && values.Count % 2 == 0;
        return
        [
            .. values
                .Chunk(2)
                .Take(values.Count / 2)
                .Select(pair => new GeoPoint(pair[1] / precision, pair[0] / precision)),
        ];
    }
}
