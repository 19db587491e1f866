using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>A place at which traffic is taken to pass freely among some freeways.</summary>
internal sealed record Interchange(GeoPoint Place, HashSet<Freeway> Freeways)
{
    public bool Has(string route) => Freeways.Any(freeway => freeway.Name == route);
}

/// <summary>Finds where freeways meet, which station metadata does not say.</summary>
/// <remarks>
/// A meeting is sure where two lines cross, touch or stop near each other, and a ramp, connector or station there names
/// the other route. It is likely where they only cross, where one stops within 1 km of the other, or where a first
/// postmile says that a route begins there. It is a guess where one only heads for the other, or would otherwise meet
/// nothing.
/// </remarks>
internal sealed class Interchanges(
    List<Freeway> freeways,
    Evidence evidence,
    IReadOnlyList<Correction> corrections,
    List<Inference> inferences
)
{
    /// <summary>
    /// Meetings closer than this are one interchange, and a freeway that ends this close to another meets it.
    /// </summary>
    private const double SameMetres = 1000;

    /// <summary>Two routes do not meet twice within this distance.</summary>
    private const double ApartMetres = 5000;

    /// <summary>A freeway whose stations stop this soon after an interchange is taken to end there.</summary>
    private const double TerminusMetres = 800;

    /// <summary>
    /// Within this of an interchange, it may be running out into the streets, so it is carried on less far.
    /// </summary>
    private const double RampsMetres = 2500;
    private const double ShortGuessMetres = 3500;

    // How far a freeway is carried on beyond its last station: on geometry alone, where a name or its postmile says
    // that it goes on, and where it would otherwise meet nothing at all.
    private const double GuessMetres = 6000;
    private const double ReachMetres = 10_000;
    private const double IslandMetres = 16_000;

    private const double AheadDegrees = 60;

    /// <summary>Lines that cross at less than this run together.</summary>
    private const double MergeDegrees = 30;

    private readonly List<Interchange> found = [];
    private readonly HashSet<Correction> used = [];

    /// <summary>
    /// Also extends the freeways that stop short of one, and adds those that only the names of ramps tell of.
    /// </summary>
    public List<Interchange> Find()
    {
        foreach (var correction in corrections.Where(each => each.Action == RoadAction.Join))
        {
            JoinAsTold(correction);
        }

        var unnamed = JoinAtNamedCrossings();
        foreach (var crossing in unnamed.Where(crossing => !IsInDoubt(crossing)))
        {
            Join(crossing);
        }

        // The ends whose case is best go first, since a meeting that is found rules out others near it.
        var ends = freeways.SelectMany(freeway => freeway.Ends).ToList();
        foreach (var least in (Certainty[])[Certainty.Sure, Certainty.Likely, Certainty.Guess])
        {
            ends.ForEach(end => JoinEnd(end, least));
        }

        JoinWhereNamed();
        foreach (var crossing in unnamed.Where(IsInDoubt))
        {
            Judge(crossing);
        }

        AddUnobservedRoutes();
        foreach (var island in freeways.Where(freeway => !found.Exists(each => each.Freeways.Contains(freeway))))
        {
            JoinIsland(island);
        }

        return
            corrections.FirstOrDefault(each =>
                each.Action == RoadAction.Separate && !used.Contains(each) && !IsAboutAnyFound(each)
            )
                is { } idle
            ? throw idle.Error(
                $"routes {UserText.Quote(idle.Route)} and {UserText.Quote(idle.OtherRoute)} do not "
                    + $"meet{(idle.Place is null ? "" : " there")}, so there is nothing to separate."
            )
            : found;
    }

    private static string Miles(double metres) => $"{metres / Speed.MetresPerMile:0.0} miles";

    private bool IsAboutAnyFound(Correction correction) =>
        found.Exists(each =>
            each.Freeways.Any(one => each.Freeways.Any(other => correction.IsAbout(one.Name, other.Name, each.Place)))
        );

    // By route and not by section, or a section that is cut off would be joined on again.
    private bool HaveMet(Freeway one, Freeway other, GeoPoint place, double metres = ApartMetres) =>
        found.Exists(each => each.Has(one.Name) && each.Has(other.Name) && each.Place.MetresTo(place) < metres);

    private void Note(RoadAction action, Meeting meeting) =>
        inferences.Add(
            new Inference(
                action,
                RouteSigns.Of(meeting.One.Name),
                RouteSigns.Of(meeting.Other.Name),
                meeting.Place,
                meeting.Certainty,
                meeting.Why
            )
        );

    private void Join(Meeting meeting)
    {
        if (
            corrections.FirstOrDefault(each =>
                each.Action == RoadAction.Separate && each.IsAbout(meeting.One.Name, meeting.Other.Name, meeting.Place)
            ) is
            { } ban
        )
        {
            if (used.Add(ban))
            {
                Note(RoadAction.Separate, meeting with { Certainty = Certainty.Corrected, Why = ban.Source });
            }

            return;
        }

        if (!HaveMet(meeting.One, meeting.Other, meeting.Place, SameMetres))
        {
            Note(RoadAction.Join, meeting);
        }

        var interchange = found
            .Where(each => each.Place.MetresTo(meeting.Place) < SameMetres)
            .MinBy(each => each.Place.MetresTo(meeting.Place));
        if (interchange is null)
        {
            found.Add(interchange = new Interchange(meeting.Place, []));
        }

        interchange.Freeways.UnionWith([meeting.One, meeting.Other]);
        meeting.One.Reach(interchange.Place);
        meeting.Other.Reach(interchange.Place);
    }

    private void JoinAsTold(Correction correction)
    {
        var ways =
            from one in freeways.Where(each => each.Name == correction.Route)
            from other in freeways.Where(each => each.Name == correction.OtherRoute)
            from place in correction.Place is { } given
                ? [given]
                : one.Crossings(other)
                    .Select(crossing => crossing.Place)
                    .Concat(one.Line.Select(point => other.Nearest(point.Place).Place))
                    .Concat(other.Ends.Select(end => one.Nearest(end.Place).Place))
            let metres = Math.Max(one.Nearest(place).Place.MetresTo(place), other.Nearest(place).Place.MetresTo(place))
            orderby metres
            select (Meeting: new Meeting(one, other, place, Certainty.Corrected, correction.Source), Metres: metres);
        var best = ways.FirstOrDefault();
        if (best.Meeting is null)
        {
            throw correction.Error("one of the routes has no mainline station with a position.");
        }

        if (best.Metres > 3 * IslandMetres)
        {
            throw correction.Error(
                $"one of the routes comes no nearer than {Miles(best.Metres)} to "
                    + $"{(correction.Place is null ? "the other" : "that place")}."
            );
        }

        Join(best.Meeting);
    }

    /// <summary>Gives the crossings that nothing in the table bears out.</summary>
    private List<Meeting> JoinAtNamedCrossings()
    {
        var unnamed = new List<Meeting>();
        var crossings =
            from one in freeways.Index()
            from other in freeways.Skip(one.Index + 1)
            where other.Name != one.Item.Name
            from crossing in one.Item.Crossings(other)
            select (One: one.Item, Other: other, crossing.Place, crossing.Degrees);
        foreach (var (one, other, place, degrees) in crossings)
        {
            if (evidence.Naming(one, other, place) is { } clue)
            {
                Join(new(one, other, place, Certainty.Sure, $"they cross, and {clue}"));
            }
            else if (evidence.Connector(one, other, place) is { } connector)
            {
                Join(new(one, other, place, Certainty.Likely, $"they cross beside the connector {connector.Id}"));
            }
            else
            {
                var isSilent = degrees > MergeDegrees && evidence.Covers(one, place) && evidence.Covers(other, place);
                unnamed.Add(
                    new(
                        one,
                        other,
                        place,
                        isSilent ? Certainty.Guess : Certainty.Likely,
                        isSilent ? "they cross, but no ramp or station of either names the other" : "they cross"
                    )
                );
            }
        }

        return unnamed;
    }

    private static bool IsInDoubt(Meeting crossing) => crossing.Certainty == Certainty.Guess;

    // Freeways that cross nearly always meet. Those that do not have a third close by, which serves instead.
    private void Judge(Meeting crossing)
    {
        var third = freeways.FirstOrDefault(each =>
            each != crossing.One
            && each != crossing.Other
            && HaveMet(each, crossing.One, crossing.Place)
            && HaveMet(each, crossing.Other, crossing.Place)
        );
        var isTold = corrections.Any(each => each.IsAbout(crossing.One.Name, crossing.Other.Name, crossing.Place));
        if (third is null || isTold || HaveMet(crossing.One, crossing.Other, crossing.Place, SameMetres))
        {
            Join(crossing);
        }
        else
        {
            Note(
                RoadAction.Separate,
                crossing with
                {
                    Certainty = Certainty.Likely,
                    Why = $"{crossing.Why}, and both meet {RouteSigns.Of(third.Name)} close by",
                }
            );
        }
    }

    private void JoinEnd(FreewayEnd end, Certainty least)
    {
        var meetings = freeways
            .Where(other => other.Name != end.Freeway.Name)
            .Select(other => MeetingOf(end, other))
            .OfType<Meeting>()
            .Where(meeting => meeting.Certainty >= least)
            .OrderBy(meeting => meeting.Other.IsEnd(meeting.Place) && meeting.Place.MetresTo(end.Place) > SameMetres)
            .ThenBy(meeting => meeting.Place.MetresTo(end.Place))
            .ToList();

        // Each meeting changes the case for the next.
        foreach (
            var meeting in meetings
                .Select(each => MeetingOf(end, each.Other))
                .OfType<Meeting>()
                .Where(meeting => meeting.Certainty >= least)
        )
        {
            Join(meeting);
        }
    }

    private Meeting? MeetingOf(FreewayEnd end, Freeway other)
    {
        var freeway = end.Freeway;
        var place = other.Nearest(end.Place).Place;
        var metres = place.MetresTo(end.Place);
        if (metres > ReachMetres || HaveMet(freeway, other, end.Place) || HaveMet(freeway, other, place))
        {
            return null;
        }

        var stops = $"its stations stop {Miles(metres)} short";
        var clue = evidence.Naming(freeway, other, place) ?? evidence.Naming(freeway, other, end.Place);
        if (metres < SameMetres)
        {
            return new(
                freeway,
                other,
                place,
                clue is null ? Certainty.Likely : Certainty.Sure,
                clue is null ? stops : $"{stops}, and {clue}"
            );
        }

        if (HaveMet(freeway, other, end.Place, ReachMetres))
        {
            return null;
        }

        // The other's ramps show where this one comes in, which need not be the nearest point.
        var named = evidence
            .Clues.Where(each =>
                each.Station.Freeway == other.Name && each.Mention.Route == freeway.Name && !each.Mention.IsAside
            )
            .Where(each =>
                each.Place.MetresTo(end.Place) < ReachMetres
                && other.Nearest(each.Place).Place.MetresTo(each.Place) < SameMetres
            )
            .Where(each => end.DegreesOff(each.Place) < 90)
            .MinBy(each => each.Place.MetresTo(end.Place));
        if ((named ?? clue) is { } sure && (named is not null || end.DegreesOff(place) < 90 || metres < RampsMetres))
        {
            var at =
                named is null || named.Place.MetresTo(place) < SameMetres ? place : other.Nearest(named.Place).Place;
            return new(freeway, other, at, Certainty.Sure, $"{stops}, and {sure}");
        }

        var sinceLast = found
            .Where(each => each.Freeways.Contains(freeway))
            .Min(each => (double?)each.Place.MetresTo(end.Place));
        var hasEnded =
            freeway.IsExtended(end)
            || sinceLast < TerminusMetres
            || (sinceLast < RampsMetres && metres > ShortGuessMetres);
        if (hasEnded || end.DegreesOff(place) > AheadDegrees)
        {
            return null;
        }

        // Freeways tend to meet where others do, so an interchange that is hardly further is the likelier place.
        place = found
            .Where(each =>
                each.Freeways.Contains(other)
                && each.Place.MetresTo(place) < RampsMetres
                && each.Place.MetresTo(end.Place) < 1.25 * metres
            )
            .Select(each => each.Place)
            .FirstOrDefault(place);

        // Postmiles count from a route's beginning, which is nearly always on another route.
        if (end.MetresBefore is { } before && metres < (1.2 * before) + SameMetres)
        {
            return before < 2 * ReachMetres || !other.IsEnd(place)
                ? new(
                    freeway,
                    other,
                    place,
                    before < (2 * metres) + SameMetres ? Certainty.Likely : Certainty.Guess,
                    $"{stops}, at postmile {before / Speed.MetresPerMile:0.0}"
                )
                : null;
        }

        // Two freeways whose stations stop near each other may well both end in streets.
        return end.MetresBefore is null && metres < GuessMetres && !other.IsEnd(place)
            ? new(freeway, other, place, Certainty.Guess, $"{stops}, heading for it")
            : null;
    }

    // Freeways may touch and part again without crossing.
    private void JoinWhereNamed()
    {
        var meetings =
            from clue in evidence.Clues
            where !clue.Mention.IsAside && (clue.Mention.IsSurelyRoute || clue.Station.Kind == StationKind.Connector)
            from one in freeways.Where(each =>
                each.Name == clue.Station.Freeway && each.Nearest(clue.Place).Place.MetresTo(clue.Place) < SameMetres
            )
            from other in freeways.Where(each => each.Name == clue.Mention.Route)
            let place = other.Nearest(clue.Place).Place
            where place.MetresTo(clue.Place) < SameMetres && !HaveMet(one, other, place)
            select new Meeting(one, other, place, Certainty.Sure, $"they touch, and {clue}");
        foreach (var meeting in meetings)
        {
            Join(meeting);
        }
    }

    // Two freeways near each other that each have ramps to one route are joined by it, though it has no stations there.
    // It may be no freeway, so it is added only where the two meet nowhere near.
    private void AddUnobservedRoutes()
    {
        var clues = evidence.Clues.FindAll(clue => clue.Mention is { IsSurelyRoute: true, IsAside: false });
        var pairs =
            from first in clues
            from second in clues
            where
                first.Mention.Route == second.Mention.Route
                && string.CompareOrdinal(first.Station.Freeway, second.Station.Freeway) < 0
            let metres = first.Place.MetresTo(second.Place)
            where metres is > SameMetres and < IslandMetres
            orderby metres
            select (First: first, Second: second, Metres: metres);
        foreach (var (first, second, metres) in pairs)
        {
            Freeway? Under(Clue clue) =>
                freeways.Find(each =>
                    each.Name == clue.Station.Freeway
                    && each.Nearest(clue.Place).Place.MetresTo(clue.Place) < SameMetres
                );
            var route = first.Mention.Route;
            var middle = first.Place.Towards(second.Place, 0.5);
            if (
                Under(first) is not { } one
                || Under(second) is not { } other
                || freeways.Exists(each =>
                    each.Name == route && each.NearestExtended(middle).Place.MetresTo(middle) < metres / 2
                )
                || freeways.Exists(each =>
                    HaveMet(each, one, middle, 1.5 * metres) && HaveMet(each, other, middle, 1.5 * metres)
                )
            )
            {
                continue;
            }

            var road = new Freeway(route, one.Nearest(first.Place).Place, other.Nearest(second.Place).Place);
            var cut = corrections.FirstOrDefault(each =>
                each.Action == RoadAction.Separate
                && (each.IsAbout(route, one.Name, first.Place) || each.IsAbout(route, other.Name, second.Place))
            );
            freeways.AddRange(cut is null ? [road] : []);
            Meeting[] meetings =
            [
                new(
                    road,
                    one,
                    one.Nearest(first.Place).Place,
                    Certainty.Guess,
                    $"it has no stations there, but {first}"
                ),
                new(
                    road,
                    other,
                    other.Nearest(second.Place).Place,
                    Certainty.Guess,
                    $"it has no stations there, but {second}"
                ),
            ];
            foreach (var meeting in meetings.Where(each => cut?.IsAbout(route, each.Other.Name, each.Place) ?? true))
            {
                Join(meeting);
            }
        }
    }

    private void JoinIsland(Freeway island)
    {
        var meetings =
            from end in island.Ends
            from other in freeways
            where other.Name != island.Name
            let place = other.Nearest(end.Place).Place
            let metres = place.MetresTo(end.Place)
            where metres < IslandMetres && end.DegreesOff(place) < 80 && !HaveMet(island, other, place)
            orderby metres
            select new Meeting(
                island,
                other,
                place,
                Certainty.Guess,
                $"it meets nothing else, and its stations stop {Miles(metres)} short"
            );
        if (meetings.FirstOrDefault() is { } nearest)
        {
            Join(nearest);
        }
    }

    private sealed record Meeting(Freeway One, Freeway Other, GeoPoint Place, Certainty Certainty, string Why);
}
