using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>
/// Makes a freeway network from station metadata alone. Each station stands for the road half-way to its neighbours.
/// </summary>
internal sealed class PemsImport(string name, Action<string> note)
{
    // Ordering stations and finding crossings take time as the square of these.
    private const int MaxStations = 20_000;
    private const int MaxFreeways = 300;

    /// <summary>How far a freeway that meets nothing runs on beyond its last station.</summary>
    private const double StubMetres = 400;

    private const double ShortestLinkMetres = 30;

    private static readonly Speed FreeSpeed = Speed.From(65, SpeedUnit.Mph);

    private readonly NetworkBuilder network = new(name, note);
    private readonly HashSet<string> nodeIds = [];

    public RoadNetwork Import(Table table, ImportSettings settings)
    {
        var stations = Station.Read(table, note);
        if (stations.Count > MaxStations || stations.DistinctBy(station => station.Freeway).Count() > MaxFreeways)
        {
            throw new BadInputException(
                $"{name} has more than the limit of {MaxStations:N0} mainline stations or {MaxFreeways} freeways.");
        }

        var freeways = stations.GroupBy(station => station.Freeway)
            .Where(freeway => freeway.Any(station => station.Place is not null))
            .OrderBy(freeway => freeway.Key.Length).ThenBy(freeway => freeway.Key, StringComparer.Ordinal)
            .Select(freeway => new Freeway(freeway.Key, [.. freeway]))
            .ToList();
        if (freeways.Count == 0)
        {
            throw new BadInputException($"{name} has no mainline station with a Latitude and a Longitude.");
        }

        var interchanges = Interchanges.Find(freeways).Select(each => (Interchange: each, Node: AddNode(each, freeways)))
            .ToList();
        foreach (var freeway in freeways)
        {
            var cuts = interchanges.Where(each => each.Interchange.Freeways.Contains(freeway))
                .Select(each => new Cut(freeway.Nearest(each.Interchange.Place).Metres, each.Node));
            AddFreeway(freeway, [.. cuts]);
        }

        note($"{name}: {interchanges.Count:N0} interchanges are inferred from where the freeways cross or nearly meet, "
            + "with every turn allowed.");
        var lost = stations.Select(station => station.Id).Except(network.Sensors.Select(sensor => sensor.Id)).ToList();
        if (lost is [var first, ..])
        {
            note($"{name}: {lost.Count:N0} stations, such as {UserText.Quote(first)}, have no position and are left out.");
        }

        return network.Build(Path.GetFileName(name), SpeedUnit.Mph, settings.TimeZone ?? TimeZones.Pacific);
    }

    /// <summary>
    /// How far along the freeway each station is: by its coordinates, or else by its postmile from one that has both.
    /// </summary>
    private static List<(Station Station, double Metres)> Locate(Freeway freeway)
    {
        var located = freeway.Stations.Except(freeway.Strays).Where(station => station.Place is not null)
            .Select(station => (Station: station, freeway.Nearest(station.Place!.Value).Metres)).ToList();
        var posted = located.Where(each => each.Station.PostMetres is not null).ToList();
        var rest = freeway.Stations.Except(located.Select(each => each.Station)).ToList();
        foreach (var station in rest.Where(each => each.PostMetres is not null && posted.Count > 0))
        {
            var near = posted.MinBy(each => Math.Abs(each.Station.PostMetres!.Value - station.PostMetres!.Value));
            located.Add((station, near.Metres + station.PostMetres!.Value - near.Station.PostMetres!.Value));
        }

        return [.. located.OrderBy(each => each.Metres)];
    }

    private NodeId AddNode(Interchange interchange, List<Freeway> all)
    {
        var routes = all.Where(interchange.Freeways.Contains).Select(freeway => freeway.Name).ToList();
        return AddNode(string.Join('x', routes), string.Join(" / ", routes), interchange.Place);
    }

    private NodeId AddNode(string id, string? title, GeoPoint place)
    {
        var unique = Enumerable.Range(1, int.MaxValue - 1).Select(count => count == 1 ? id : $"{id}-{count}").First(nodeIds.Add);
        return network.Add(new Node(unique, title, new GeoPoint(Math.Round(place.Longitude, 6), Math.Round(place.Latitude, 6))));
    }

    private void AddFreeway(Freeway freeway, List<Cut> cuts)
    {
        var stations = Locate(freeway);
        (bool, string)[] ends = freeway.RunsNorth ? [(false, "south"), (true, "north")] : [(false, "west"), (true, "east")];
        foreach (var (atEnd, side) in ends)
        {
            var end = (atEnd ? freeway.Line[^1] : freeway.Line[0]).Metres;
            if ((atEnd && cuts.Count < 2) || !cuts.Exists(cut => Math.Abs(cut.Metres - end) < ShortestLinkMetres))
            {
                var beyond = atEnd
                    ? Math.Max(end, stations[^1].Metres) + StubMetres
                    : Math.Min(end, stations[0].Metres) - StubMetres;
                cuts.Add(new Cut(beyond, AddNode($"{freeway.Name}-{side}", $"{freeway.Name} {side} end", freeway.At(beyond))));
            }
        }

        AddCarriageway(freeway, cuts, [.. stations.Where(each => each.Station.IsForward)], forward: true);
        AddCarriageway(freeway, cuts, [.. stations.Where(each => !each.Station.IsForward)], forward: false);
    }

    private void AddCarriageway(Freeway freeway, List<Cut> shared, List<(Station Station, double Metres)> stations, bool forward)
    {
        var road = freeway.Name + (freeway.RunsNorth ? forward ? 'N' : 'S' : forward ? 'E' : 'W');
        var cuts = shared.ToList();
        var (least, most) = (cuts.Min(cut => cut.Metres), cuts.Max(cut => cut.Metres));
        foreach (var half in stations.Zip(stations.Skip(1), (one, next) => (one.Metres + next.Metres) / 2))
        {
            if (half > least && half < most && !cuts.Exists(cut => Math.Abs(cut.Metres - half) < ShortestLinkMetres))
            {
                cuts.Add(new Cut(half, AddNode($"{road}.{cuts.Count - shared.Count + 1}", null, freeway.At(half))));
            }
        }

        cuts = [.. cuts.OrderBy(cut => forward ? cut.Metres : -cut.Metres)];
        var links = cuts.Zip(cuts.Skip(1)).Select((ends, index) =>
        {
            var middle = (ends.First.Metres + ends.Second.Metres) / 2;
            var nearest = stations.OrderBy(each => Math.Abs(each.Metres - middle)).FirstOrDefault().Station;
            var link = LinkBetween(freeway, $"{road}-{index + 1:00}", ends.First, ends.Second);
            return (Id: network.Add(link with { Name = road, Lanes = nearest?.Lanes }), Middle: middle, Station: nearest);
        }).ToList();

        // Of two stations side by side, one is nearest to no link, and shares the other's.
        network.Sensors.AddRange(stations.Select(each => new Sensor(
            each.Station.Id,
            [.. links.Where(link => link.Station == each.Station)
                .DefaultIfEmpty(links.MinBy(link => Math.Abs(link.Middle - each.Metres))).Select(link => link.Id)],
            freeway.Strays.Contains(each.Station) ? null : each.Station.Place)));
    }

    private Link LinkBetween(Freeway freeway, string id, Cut from, Cut to)
    {
        var inner = freeway.Line.Where(vertex => (vertex.Metres - from.Metres) * (to.Metres - vertex.Metres) > 0)
            .OrderBy(vertex => Math.Abs(vertex.Metres - from.Metres))
            .Select(vertex => vertex.Place);
        var (start, end) = (network.Nodes[from.Node.Index].Position!.Value, network.Nodes[to.Node.Index].Position!.Value);

        // An interchange of three freeways may lie a little off each one's line.
        var metres = Math.Max(Math.Abs(to.Metres - from.Metres), Math.Max(0.9 * start.MetresTo(end), ShortestLinkMetres));
        return new Link(id, from.Node, to.Node, metres, FreeSpeed)
        {
            FacilityType = "freeway",
            Geometry = [start, .. inner, end],
        };
    }

    /// <summary>A node, and how far along a freeway it is.</summary>
    private readonly record struct Cut(double Metres, NodeId Node);
}
