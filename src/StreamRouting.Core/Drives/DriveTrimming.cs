using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Drives;

/// <summary>Cuts the ends off a trip, since they tell where someone lives and works.</summary>
internal static class DriveTrimming
{
    /// <summary>The least that is cut from each end.</summary>
    public const double EndMetres = 150;

    /// <summary>A drive with less than this left is not kept.</summary>
    public const double LeastMetres = 200;

    // A cut is made at a node or at a multiple of this along a link, so that it does not tell how much was cut.
    private const double MarkMetres = 200;

    public static ResolvedTrip Trim(
        RoadNetwork network,
        Instant depart,
        double seconds,
        IReadOnlyList<LinkSpan> route,
        bool routeIsKnown
    )
    {
        var kph = 3.6 * route.Sum(span => span.MetresIn(network)) / seconds;
        if (kph is > ReadingValidator.MaxKph or (< ReadingValidator.MinKph and > 0))
        {
            var detail = FormattableString.Invariant(
                $"its mean speed of {kph:G3} km/h is not from {ReadingValidator.MinKph} to {ReadingValidator.MaxKph}"
            );
            return new(null, new Rejection(Rejection.ImpossibleSpeed, detail));
        }

        var kept = CutEnd(network, CutStart(network, route));
        if (kept.Sum(span => span.MetresIn(network)) < LeastMetres)
        {
            var detail = $"less than {LeastMetres} m of it is left once its ends are trimmed";
            return new(null, new Rejection(Rejection.TooShort, detail));
        }

        double FreeFlow(IEnumerable<LinkSpan> spans) =>
            spans.Sum(span => span.Share * network[span.Link].FreeFlowSeconds);
        var drive = new Drive(depart, seconds, [.. kept.Select(span => span.Link)])
        {
            From = kept[0].From,
            To = kept[^1].To,

            // Exact, it would give away the length of what was cut.
            Share = Math.Max(0.02, Math.Round(FreeFlow(kept) / FreeFlow(route) * 50) / 50),
            RouteIsKnown = routeIsKnown,
        };
        return new(drive, null);
    }

    private static List<LinkSpan> CutStart(RoadNetwork network, IReadOnlyList<LinkSpan> route)
    {
        var owed = EndMetres;
        foreach (var (index, span) in route.Index())
        {
            var length = network[span.Link].LengthMetres;
            var mark = Math.Ceiling(((span.From * length) + Math.Max(0, owed)) / MarkMetres) * MarkMetres;
            if (mark < span.To * length)
            {
                return [span with { From = mark / length }, .. route.Skip(index + 1)];
            }

            owed -= span.Share * length;
        }

        return [];
    }

    private static List<LinkSpan> CutEnd(RoadNetwork network, List<LinkSpan> route)
    {
        var owed = EndMetres;
        for (var index = route.Count - 1; index >= 0; index--)
        {
            var span = route[index];
            var length = network[span.Link].LengthMetres;
            var mark = owed <= 0 ? length : Math.Floor(((span.To * length) - owed) / MarkMetres) * MarkMetres;
            if (mark > span.From * length)
            {
                return [.. route.Take(index), span with { To = mark / length }];
            }

            owed -= span.Share * length;
        }

        return [];
    }
}
