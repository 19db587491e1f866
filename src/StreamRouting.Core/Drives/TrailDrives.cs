using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Drives;

/// <summary>Finds the trips in a probe's matched trail.</summary>
internal static class TrailDrives
{
    // A vehicle that has come back to this share of its greatest distance from the start is on another trip.
    private const double ReturnShare = 0.9;

    // A vehicle that stays this near for this long has ended its trip.
    private const double StopMetres = 100;
    private const double StopSeconds = 180;

    // Less than this is too much a matter of one signal.
    private const double LeastSeconds = 60;
    private const double LeastMetres = 500;

    // A way this many times as long as the straight line has had some other place to go to.
    private const double MaxCircuity = 2;

    public static IEnumerable<Drive> Of(RoadNetwork network, MatchedTrail trail) =>
        BetweenStops(trail.Legs)
            .SelectMany(legs => Outbound(Trimmed(network, legs)))
            .Select(legs => DriveOf(network, legs))
            .OfType<Drive>();

    private static IEnumerable<List<MatchedLeg>> BetweenStops(IReadOnlyList<MatchedLeg> legs)
    {
        List<MatchedLeg> run = [];
        var stillSince = 0;
        foreach (var leg in legs)
        {
            run.Add(leg);
            if (run[stillSince].From.Place.MetresTo(leg.To.Place) > StopMetres)
            {
                stillSince = run.Count;
            }
            else if ((leg.End - run[stillSince].Start).TotalSeconds > StopSeconds)
            {
                yield return run;
                run = [];
                stillSince = 0;
            }
        }

        yield return run;
    }

    // Whole legs are cut, so the time of what is left is exact. Parking and boarding go with them.
    private static List<MatchedLeg> Trimmed(RoadNetwork network, IReadOnlyList<MatchedLeg> legs)
    {
        int CountToCut(IEnumerable<MatchedLeg> inwards)
        {
            var metres = 0.0;
            return 1 + inwards.TakeWhile(leg => (metres += MetresOf(network, leg)) < DriveTrimming.EndMetres).Count();
        }

        return [.. legs.Skip(CountToCut(legs)).SkipLast(CountToCut(legs.Reverse()))];
    }

    private static IEnumerable<List<MatchedLeg>> Outbound(List<MatchedLeg> legs)
    {
        var first = 0;
        while (first < legs.Count)
        {
            var farthest = first;
            var most = 0.0;
            var next = first;
            for (; next < legs.Count; next++)
            {
                var metres = legs[first].From.Place.MetresTo(legs[next].To.Place);
                if (most > DriveTrimming.LeastMetres && metres < ReturnShare * most)
                {
                    next = farthest + 1;
                    break;
                }

                (farthest, most) = metres > most ? (next, metres) : (farthest, most);
            }

            yield return legs[first..next];
            first = next;
        }
    }

    private static Drive? DriveOf(RoadNetwork network, List<MatchedLeg> legs)
    {
        List<LinkId> links = [legs[0].From.Link];
        var joined = true;
        var reached = legs[0].Start;
        foreach (var leg in legs)
        {
            // Where legs do not join, the route is found as for a finished trip.
            joined &= leg.From.Link == links[^1] && leg.Start == reached;
            reached = leg.End;
            links.AddRange(leg.From.Link == links[^1] ? [] : [leg.From.Link]);
            links.AddRange(leg.Between is { } between ? [.. between, leg.To.Link] : []);
        }

        var seconds = (legs[^1].End - legs[0].Start).TotalSeconds;
        var drive = new Drive(legs[0].Start, seconds, [.. links])
        {
            From = legs[0].From.Along,
            To = legs[^1].To.Along,
            RouteIsKnown = joined,
        };
        var metres = links.Select((link, index) => drive.ShareOf(index) * network[link].LengthMetres).Sum();
        return
            seconds is >= LeastSeconds and <= FinishedTrip.MaxSeconds
            && metres >= LeastMetres
            && metres <= MaxCircuity * legs[0].From.Place.MetresTo(legs[^1].To.Place)
            && links.Count <= FinishedTrip.MaxLinks
            ? drive
            : null;
    }

    private static double MetresOf(RoadNetwork network, MatchedLeg leg) =>
        leg.Between is null
            ? (leg.To.Along - leg.From.Along) * network[leg.From.Link].LengthMetres
            : ((1 - leg.From.Along) * network[leg.From.Link].LengthMetres)
                + leg.Between.Sum(link => network[link].LengthMetres)
                + (leg.To.Along * network[leg.To.Link].LengthMetres);
}
