using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>A place and its distance along the road, which postmiles make longer than the straight lines drawn.</summary>
internal readonly record struct FreewayPoint(GeoPoint Place, double Metres);

/// <summary>One line through the stations of both carriageways, running the way that postmiles grow.</summary>
internal sealed class Freeway
{
    /// <summary>Stations closer than this, as on opposite carriageways, would only make the line zigzag.</summary>
    private const double LeastStepMetres = 150;

    private readonly List<FreewayPoint> line = [];

    /// <param name="name">The route number.</param>
    /// <param name="stations">At least one has a place.</param>
    public Freeway(string name, IReadOnlyList<Station> stations)
    {
        (Name, Stations) = (name, stations);
        RunsNorth = stations.Count(station => station.Direction is 'N' or 'S') * 2 >= stations.Count;
        var placed = stations.Where(station => station.Place is not null).ToList();
        var posted = placed.Where(station => station.PostMetres is not null).GroupBy(station => station.IsForward)
            .Select(side => WithoutStrays([.. side.OrderBy(station => station.PostMetres)]))
            .OrderByDescending(side => side.Count)
            .ToList();
        Strays = [.. placed.Where(station => station.PostMetres is not null).Except(posted.SelectMany(side => side))];
        var order = Order(posted.FirstOrDefault() ?? [], [.. placed.Except(Strays)]);
        Measure(order, [.. posted.FirstOrDefault() ?? []]);
    }

    public string Name { get; }

    public IReadOnlyList<Station> Stations { get; }

    /// <summary>Stations whose coordinates contradict their postmiles.</summary>
    public HashSet<Station> Strays { get; }

    /// <summary>Whether it is signed north and south, or else east and west.</summary>
    public bool RunsNorth { get; }

    public IReadOnlyList<FreewayPoint> Line => line;

    /// <summary>The nearest point of the line to a place.</summary>
    public FreewayPoint Nearest(GeoPoint place)
    {
        var plane = new LocalPlane(place);
        return line.Zip(line.Skip(1), (from, to) =>
        {
            var share = plane.NearestShare(from.Place, to.Place);
            return new FreewayPoint(from.Place.Towards(to.Place, share), double.Lerp(from.Metres, to.Metres, share));
        }).MinBy(point => point.Place.MetresTo(place));
    }

    public GeoPoint At(double metres)
    {
        var after = Math.Clamp(line.Count(vertex => vertex.Metres < metres), 1, line.Count - 1);
        var (from, to) = (line[after - 1], line[after]);
        return from.Place.Towards(to.Place, (metres - from.Metres) / (to.Metres - from.Metres));
    }

    /// <summary>Carries the line on from one of its ends.</summary>
    public void Extend(bool atEnd, GeoPoint place)
    {
        var from = atEnd ? line[^1] : line[0];
        if (from.Place.MetresTo(place) is > 1 and var metres)
        {
            line.Insert(atEnd ? line.Count : 0, new(place, from.Metres + (atEnd ? metres : -metres)));
        }
    }

    private static double Between(Station one, Station other) => one.Place!.Value.MetresTo(other.Place!.Value);

    private static List<Station> WithoutStrays(List<Station> side)
    {
        // No road is shorter than the crow flies.
        bool Fits(int one, int other) =>
            Between(side[one], side[other]) <= Math.Abs(side[one].PostMetres!.Value - side[other].PostMetres!.Value) + 1500;
        return [.. side.Where((_, at) => side.Count < 4
            || Enumerable.Range(at - 2, 5).Any(other => other != at && other >= 0 && other < side.Count && Fits(at, other)))];
    }

    // Postmiles order one carriageway, since the other's can be a mile off.
    // Each further station goes where it lengthens the line least.
    private List<Station> Order(List<Station> byPostmile, List<Station> placed)
    {
        var order = new List<Station>();
        foreach (var station in byPostmile.Where(station => order.Count == 0 || Between(order[^1], station) >= LeastStepMetres))
        {
            order.Add(station);
        }

        var byPosition = order.Count < 2;
        var waiting = placed.Except(byPostmile).ToDictionary(
            station => station, station => order.Select(each => Between(each, station)).DefaultIfEmpty(double.MaxValue).Min());

        // The furthest first, so that the line has its outline before its detail.
        while (waiting.Count > 0 && waiting.MaxBy(each => each.Value) is { Value: >= LeastStepMetres, Key: var next })
        {
            double Detour(int at) =>
                (at > 0 ? Between(order[at - 1], next) : 0) + (at < order.Count ? Between(next, order[at]) : 0)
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
            var stretch = Math.Abs(to.Item.PostMetres!.Value - from.Item.PostMetres!.Value) / steps[from.Index..to.Index].Sum();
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
            Extend(atEnd: true,
                new LocalPlane(line[0].Place).ToPlace(RunsNorth ? 0 : LeastStepMetres, RunsNorth ? LeastStepMetres : 0));
        }
    }
}
