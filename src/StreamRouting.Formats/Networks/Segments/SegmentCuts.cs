using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Segments;

/// <summary>
/// Cuts a long segment where another begins or ends beside it, so that traffic can pass between the two.
/// </summary>
internal static class SegmentCuts
{
    private const double MaxAngle = 120;

    /// <summary>The pieces of each segment. One that is cut gives <c>id-1</c>, <c>id-2</c> and so on.</summary>
    public static IEnumerable<List<Segment>> AtOthersEnds(IReadOnlyList<Segment> segments, double gapMetres)
    {
        // A segment known only by its ends may run anywhere between them.
        var index = new LinkIndex(segments.Select(segment => segment.Shape.Length > 2 ? segment.Shape : []));
        var ids = segments.Select(segment => segment.Id).ToHashSet();
        IEnumerable<LinkPoint> Beside(GeoPoint end, double bearing) =>
            index.Near(end, gapMetres).Where(near => Bearings.Between(near.Bearing, bearing) < MaxAngle);

        var cuts = segments
            .SelectMany(
                (segment, at) =>
                    Beside(segment.Shape[0], segment.FirstBearing)
                        .Concat(Beside(segment.Shape[^1], segment.LastBearing))
                        .Where(near => near.Link.Index != at)
            )
            .ToLookup(near => near.Link.Index, near => near.Along);
        foreach (var (at, segment) in segments.Index())
        {
            var pieces = Cut(segment, cuts[at], gapMetres);
            yield return pieces.Count > 1 && pieces.TrueForAll(piece => ids.Add(piece.Id)) ? pieces : [segment];
        }
    }

    private static List<Segment> Cut(Segment segment, IEnumerable<double> shares, double leastMetres)
    {
        var drawn = segment.Shape.Metres();
        List<double> marks = [0];
        foreach (
            var metres in shares
                .Select(share => share * drawn)
                .Order()
                .Where(metres => metres - marks[^1] > leastMetres && drawn - metres > leastMetres)
        )
        {
            marks.Add(metres);
        }

        return
        [
            .. marks
                .Zip([.. marks.Skip(1), drawn])
                .Select(
                    (ends, at) =>
                        segment with
                        {
                            Id = $"{segment.Id}-{at + 1}",
                            Shape = segment.Shape.Part(ends.First, ends.Second),
                            Metres = segment.Metres * (ends.Second - ends.First) / drawn,
                        }
                ),
        ];
    }
}
