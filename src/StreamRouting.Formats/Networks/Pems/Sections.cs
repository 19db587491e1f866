using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>
/// Decides whether a route runs on where it has no stations, and cuts it into sections where it does not.
/// </summary>
internal sealed class Sections(IReadOnlyList<Correction> corrections, List<Inference> inferences)
{
    /// <summary>A gap longer than this is listed.</summary>
    private const double GapMetres = 10_000;

    /// <summary>
    /// Beyond this, a few stations on the far side are no evidence that the road between is a freeway.
    /// </summary>
    private const double LongGapMetres = 40_000;

    private const int FewStations = 4;

    public IEnumerable<Freeway> Of(string route, IReadOnlyList<Station> stations)
    {
        var whole = new Freeway(route, stations);
        var located = whole.Locate();
        var told = corrections
            .Where(each => each.Route == route && each.Action is RoadAction.Bridge or RoadAction.Cut)
            .ToLookup(each => GapAt(each, whole, located));
        List<int> starts = [0];
        for (var at = 1; at < located.Count; at++)
        {
            var metres = located[at].Metres - located[at - 1].Metres;
            var correction = told[at].LastOrDefault();
            if (metres <= GapMetres && correction is null)
            {
                continue;
            }

            var rest = located[^1].Metres - located[0].Metres - metres;
            var isCut = correction is not null
                ? correction.Action == RoadAction.Cut
                : metres > LongGapMetres && (metres > rest || Math.Min(at, located.Count - at) < FewStations);
            inferences.Add(
                new Inference(
                    isCut ? RoadAction.Cut : RoadAction.Bridge,
                    RouteSigns.Of(route),
                    null,
                    whole.At(located[at].Metres - (metres / 2)),
                    correction is not null ? Certainty.Corrected
                        : metres > LongGapMetres && !isCut ? Certainty.Guess
                        : Certainty.Likely,
                    correction?.Source
                        ?? $"no station for {metres / Speed.MetresPerMile:0} miles, with {at} before and {located.Count - at} after"
                )
            );
            starts.AddRange(isCut ? [at] : []);
        }

        return starts.Count == 1
            ? [whole]
            : starts
                .Zip([.. starts.Skip(1), located.Count])
                .Select(ends => located[ends.First..ends.Second].ConvertAll(each => each.Station))
                .Where(section => section.Exists(station => station.Place is not null))
                .Select(section => new Freeway(route, section));
    }

    /// <summary>The index of the first station beyond the place.</summary>
    private static int GapAt(Correction correction, Freeway freeway, List<LocatedStation> located)
    {
        var nearest = freeway.Nearest(correction.Place!.Value);
        var at = located.FindIndex(each => each.Metres > nearest.Metres + 1);

        // The line across a gap is straight, and the road may be far from it.
        return
            at > 0
            && nearest.Place.MetresTo(correction.Place.Value)
                <= Math.Max(Correction.NearMetres, (located[at].Metres - located[at - 1].Metres) / 2)
            ? at
            : throw correction.Error(
                $"that place is not between two stations of route {UserText.Quote(correction.Route)}."
            );
    }
}
