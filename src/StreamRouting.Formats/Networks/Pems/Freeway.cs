using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>
/// A place and its distance along the road, which postmiles make longer than the straight lines drawn.
/// </summary>
internal readonly record struct FreewayPoint(GeoPoint Place, double Metres);

/// <summary>A station and how far along its freeway it is.</summary>
internal sealed record LocatedStation(Station Station, double Metres);

/// <summary>Where two lines cross, and at what angle up to 90 degrees.</summary>
internal readonly record struct Crossing(GeoPoint Place, double Degrees);

/// <summary>Where a freeway's stations stop.</summary>
/// <param name="Freeway">The freeway.</param>
/// <param name="IsLast">Whether it is the end with the higher postmile.</param>
/// <param name="Place">Where it is.</param>
/// <param name="Bearing">The way that the road would go on.</param>
/// <param name="MetresBefore">For the first end, how much of the route its postmile says is left.</param>
internal sealed record FreewayEnd(Freeway Freeway, bool IsLast, GeoPoint Place, double Bearing, double? MetresBefore)
{
    public double DegreesOff(GeoPoint place) => Bearings.Between(Bearing, Place.BearingTo(place));
}

/// <summary>One line through the stations of both carriageways, running the way that postmiles grow.</summary>
internal sealed class Freeway
{
    /// <summary>Stations closer than this, as on opposite carriageways, would only make the line zigzag.</summary>
    private const double LeastStepMetres = 150;

    /// <summary>
    /// A straight line between stations further apart than this says too little about where the road runs.
    /// </summary>
    private const double LongestChordMetres = 12_000;

    /// <summary>The way that a road goes on from its end is judged over this much of it.</summary>
    private const double SightMetres = 1000;

    private readonly List<FreewayPoint> line = [];

    // The line before it is extended. One guess must not be the ground for another.
    private readonly FreewayPoint[] known;

    /// <param name="name">The route number.</param>
    /// <param name="stations">At least one has a place.</param>
    public Freeway(string name, IReadOnlyList<Station> stations)
    {
        Name = name;
        Stations = stations;
        RunsNorth = stations.Count(station => station.Direction is 'N' or 'S') * 2 >= stations.Count;
        var placed = stations.Where(station => station.Place is not null).ToList();
        var posted = placed
            .Where(station => station.PostMetres is not null)
            .GroupBy(station => station.IsForward)
            .Select(side => WithoutStrays([.. side.OrderBy(station => station.PostMetres)]))
            .OrderByDescending(side => side.Count)
            .ToList();
        Strays = [.. placed.Where(station => station.PostMetres is not null).Except(posted.SelectMany(side => side))];
        var order = Order(posted.FirstOrDefault() ?? [], [.. placed.Except(Strays)]);
        Measure(order, [.. posted.FirstOrDefault() ?? []]);
        known = [.. line];
    }

    /// <summary>A stretch of a route that has no stations.</summary>
    public Freeway(string name, GeoPoint one, GeoPoint other)
    {
        Name = name;
        Stations = [];
        Strays = [];
        var (east, north) = new LocalPlane(one).ToMetres(other);
        RunsNorth = Math.Abs(north) > Math.Abs(east);
        var isForward = (RunsNorth ? north : east) > 0;
        line.AddRange([new(isForward ? one : other, 0), new(isForward ? other : one, one.MetresTo(other))]);
        known = [.. line];
    }

    public string Name { get; }

    public IReadOnlyList<Station> Stations { get; }

    /// <summary>Stations whose coordinates contradict their postmiles.</summary>
    public HashSet<Station> Strays { get; }

    /// <summary>Whether it is signed north and south, or else east and west.</summary>
    public bool RunsNorth { get; }

    public IReadOnlyList<FreewayPoint> Line => line;

    public FreewayEnd[] Ends =>
        [
            new(
                this,
                false,
                known[0].Place,
                At(Math.Min(SightMetres, known[^1].Metres)).BearingTo(known[0].Place),
                Stations.Except(Strays).Min(station => station.PostMetres)
            ),
            new(
                this,
                true,
                known[^1].Place,
                At(Math.Max(0, known[^1].Metres - SightMetres)).BearingTo(known[^1].Place),
                null
            ),
        ];

    public bool IsEnd(GeoPoint place) => Math.Min(place.MetresTo(known[0].Place), place.MetresTo(known[^1].Place)) < 1;

    public bool IsExtended(FreewayEnd end) => end.IsLast ? line[^1] != known[^1] : line[0] != known[0];

    /// <summary>The nearest point to a place of the line that the stations draw.</summary>
    public FreewayPoint Nearest(GeoPoint place) => Nearest(known, place);

    public FreewayPoint NearestExtended(GeoPoint place) => Nearest(line, place);

    /// <summary>Carries the line on to a place that lies beyond one of its ends.</summary>
    public void Reach(GeoPoint place)
    {
        var metres = NearestExtended(place).Metres;
        if (metres <= line[0].Metres || metres >= line[^1].Metres)
        {
            Extend(atEnd: metres > line[0].Metres, place);
        }
    }

    public IEnumerable<Crossing> Crossings(Freeway other)
    {
        static Coordinate Flat(GeoPoint place) => new(place.Longitude, place.Latitude);
        static List<(Coordinate From, Coordinate To, double Bearing)> Chords(FreewayPoint[] points) =>
            [
                .. points
                    .Zip(points.Skip(1), (from, to) => (From: from.Place, To: to.Place))
                    .Where(chord => chord.From.MetresTo(chord.To) <= LongestChordMetres)
                    .Select(chord => (Flat(chord.From), Flat(chord.To), chord.From.BearingTo(chord.To))),
            ];

        var intersector = new RobustLineIntersector();
        var others = Chords(other.known);
        foreach (var (first, second) in Chords(known).SelectMany(first => others.Select(second => (first, second))))
        {
            intersector.ComputeIntersection(first.From, first.To, second.From, second.To);
            if (intersector.HasIntersection)
            {
                var degrees = Bearings.Between(first.Bearing, second.Bearing);
                yield return new Crossing(
                    new GeoPoint(intersector.GetIntersection(0).X, intersector.GetIntersection(0).Y),
                    Math.Min(degrees, 180 - degrees)
                );
            }
        }
    }

    /// <summary>
    /// How far along it each station is, in order: by its coordinates, or else by its postmile from one that has both.
    /// </summary>
    public List<LocatedStation> Locate()
    {
        var located = Stations
            .Except(Strays)
            .Where(station => station.Place is not null)
            .Select(station => new LocatedStation(station, NearestExtended(station.Place!.Value).Metres))
            .ToList();
        var posted = located.FindAll(each => each.Station.PostMetres is not null);
        var rest = Stations.Except(located.Select(each => each.Station)).ToList();
        foreach (var station in rest.Where(each => each.PostMetres is not null && posted.Count > 0))
        {
            var near = posted.MinBy(each => Math.Abs(each.Station.PostMetres!.Value - station.PostMetres!.Value))!;
            located.Add(new(station, near.Metres + station.PostMetres!.Value - near.Station.PostMetres!.Value));
        }

        return [.. located.OrderBy(each => each.Metres).ThenBy(each => each.Station.Id, StringComparer.Ordinal)];
    }

    public GeoPoint At(double metres)
    {
        var after = Math.Clamp(line.Count(vertex => vertex.Metres < metres), 1, line.Count - 1);
        var from = line[after - 1];
        var to = line[after];
        return from.Place.Towards(to.Place, (metres - from.Metres) / (to.Metres - from.Metres));
    }

    /// <summary>Carries the line on from one of its ends.</summary>
    private void Extend(bool atEnd, GeoPoint place)
    {
        var from = atEnd ? line[^1] : line[0];
        if (from.Place.MetresTo(place) is > 1 and var metres)
        {
            line.Insert(atEnd ? line.Count : 0, new(place, from.Metres + (atEnd ? metres : -metres)));
        }
    }

    private static FreewayPoint Nearest(IReadOnlyList<FreewayPoint> points, GeoPoint place)
    {
        var plane = new LocalPlane(place);
        return points
            .Zip(points.Skip(1), (from, to) =>
            {
                var share = plane.NearestShare(from.Place, to.Place);
                return new FreewayPoint(
                    from.Place.Towards(to.Place, share),
                    double.Lerp(from.Metres, to.Metres, share)
                );
            })
            .MinBy(point => point.Place.MetresTo(place));
    }

    private static double Between(Station one, Station other) => one.Place!.Value.MetresTo(other.Place!.Value);

    private static List<Station> WithoutStrays(List<Station> side)
    {
        // No road is shorter than the crow flies.
        bool Fits(int one, int other) =>
            Between(side[one], side[other])
            <= Math.Abs(side[one].PostMetres!.Value - side[other].PostMetres!.Value) + 1500;
        return
        [
            .. side.Where(
                (_, at) =>
                    side.Count < 4
                    || Enumerable
                        .Range(at - 2, 5)
                        .Any(other => other != at && other >= 0 && other < side.Count && Fits(at, other))
            ),
        ];
    }

    // Postmiles order one carriageway, since the other's can be a mile off.
    // Each further station goes where it lengthens the line least.
    private List<Station> Order(List<Station> byPostmile, List<Station> placed)
    {
        var order = new List<Station>();
        foreach (
            var station in byPostmile.Where(station =>
                order.Count == 0 || Between(order[^1], station) >= LeastStepMetres
            )
        )
        {
            order.Add(station);
        }

        var byPosition = order.Count < 2;
        var waiting = placed
            .Except(byPostmile)
            .ToDictionary(
                station => station,
                station => order.Select(each => Between(each, station)).DefaultIfEmpty(double.MaxValue).Min()
            );

        // The furthest first, so that the line has its outline before its detail.
        while (waiting.Count > 0 && waiting.MaxBy(each => each.Value) is { Value: >= LeastStepMetres, Key: var next })
        {
            double Detour(int at) =>
                (at > 0 ? Between(order[at - 1], next) : 0)
                + (at < order.Count ? Between(next, order[at]) : 0)
                - (at > 0 && at < order.Count ? Between(order[at - 1], order[at]) : 0);
            order.Insert(Enumerable.Range(0, order.Count + 1).MinBy(Detour), next);
            waiting = waiting.ToDictionary(each => each.Key, each => Math.Min(each.Value, Between(each.Key, next)));
        }

        var offSigns = Bearings.Between(order[0].Place!.Value.BearingTo(order[^1].Place!.Value), RunsNorth ? 0 : 90);
        return offSigns > (byPosition ? 90 : 150) ? [.. order.AsEnumerable().Reverse()] : order;
    }

    private void Measure(List<Station> order, HashSet<Station> posted)
    {
        var steps = order.Zip(order.Skip(1), Between).ToArray();
        var marks = order.Index().Where(each => posted.Contains(each.Item)).ToList();
        foreach (var (from, to) in marks.Zip(marks.Skip(1)))
        {
            var stretch =
                Math.Abs(to.Item.PostMetres!.Value - from.Item.PostMetres!.Value) / steps[from.Index..to.Index].Sum();
            for (var step = from.Index; step < to.Index && stretch is > 0.8 and < 3; step++)
            {
                steps[step] *= stretch;
            }
        }

        line.Add(new(order[0].Place!.Value, 0));
        foreach (var (station, metres) in order.Skip(1).Zip(steps))
        {
            line.Add(new(station.Place!.Value, line[^1].Metres + metres));
        }

        // A lone station has only its signs to give the road a direction.
        if (line.Count == 1)
        {
            Extend(
                atEnd: true,
                new LocalPlane(line[0].Place).ToPlace(RunsNorth ? 0 : LeastStepMetres, RunsNorth ? LeastStepMetres : 0)
            );
        }
    }
}
