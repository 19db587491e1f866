using System.Collections.Immutable;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>
/// SUMO's <c>.net.xml</c>: the edges that a passenger car may use, and the turns that connections allow.
/// </summary>
internal sealed class SumoNetwork(XmlCursor xml, string name, ImportSettings settings, Action<string> note)
{
    private readonly NetworkBuilder network = new(name, note);
    private readonly Dictionary<string, Edge> edges = [];
    private readonly Dictionary<string, Node> junctions = [];
    private readonly Dictionary<string, NodeId> nodes = [];
    private readonly HashSet<(string From, string To)> connections = [];
    private readonly HashSet<string> roundabouts = [];
    private readonly Dictionary<string, (double Metres, int Lanes)> crossings = [];
    private readonly Dictionary<string, double> internalLanes = [];
    private Projection projection = Projection.Unknown;
    private GridPoint offset;
    private int closed;

    /// <summary>Its header repeats the options that made it, among them OpenStreetMap's, so ask this first.</summary>
    public static bool Recognises(ReadOnlySpan<char> start, string name) =>
        start.Contains("<net ", StringComparison.Ordinal)
        || start.Contains("<net>", StringComparison.Ordinal)
        || name.EndsWith(".net.xml", StringComparison.OrdinalIgnoreCase);

    public RoadNetwork Import()
    {
        while (xml.Next())
        {
            ReadElement();
        }

        foreach (var (id, edge) in edges)
        {
            // Lanes stop short of a junction. The way across it is added to the edge before.
            var (metres, lanes) = crossings.GetValueOrDefault(id);
            network.Add(
                new Link(
                    id,
                    NodeOf(edge.From, edge),
                    NodeOf(edge.To, edge),
                    Math.Max(edge.Metres + (metres / Math.Max(1, lanes)), NetworkBuilder.ShortestLinkMetres),
                    edge.Speed
                )
                {
                    Name = edge.Name,
                    FacilityType = edge.Type?.Split('|')[0].Replace("highway.", "", StringComparison.Ordinal),
                    Lanes = edge.CarLanes.Count,
                    Geometry = edge.Shape,
                    IsRoundabout = roundabouts.Contains(id),
                }
            );
        }

        if (connections.Count > 0)
        {
            network.BannedTurns.UnionWith(
                network
                    .TurnsAt(_ => true)
                    .Where(turn => !connections.Contains((network[turn.From].Id, network[turn.To].Id)))
            );
        }

        if (closed > 0)
        {
            note($"{name}: {closed:N0} edges are closed to passenger cars, and are left out.");
        }

        if (projection == Projection.Unknown)
        {
            note(
                $"{name} names no coordinate system that is known, so its roads have no place on a map. --crs "
                    + $"gives one."
            );
        }

        return network.Build(Path.GetFileName(name).Split('.')[0], SpeedUnit.Kph, settings.TimeZone);
    }

    private static bool Lists(string classes) => classes.Split(' ').Any(kind => kind is "all" or "passenger");

    private void ReadElement()
    {
        switch (xml.Element)
        {
            case "net":
                network.DrivesOnLeft = xml["lefthand"] is "true" or "1";
                projection = Projection.Find(settings.Crs ?? "") ?? Projection.Unknown;
                break;
            case "location":
                offset = PointOf(xml["netOffset"] ?? "0,0");
                projection = Projection.Find(settings.Crs ?? xml["projParameter"] ?? "") ?? Projection.Unknown;
                break;
            case "edge" when xml["function"] is null or "normal":
                ReadEdge();
                break;
            case "edge" when xml["function"] is "internal":
                foreach (var _ in xml.Inside().Where(element => element == "lane"))
                {
                    internalLanes[Id("id")] = Number("length");
                }

                break;
            case "junction" when xml["type"] != "internal":
                junctions[Id("id")] = new Node(Id("id"), xml["name"], PlaceOf(new(Number("x"), Number("y"))))
                {
                    Control = ControlOf(xml["type"]),
                };
                break;
            case "connection":
                ReadConnection();
                break;
            case "roundabout":
                roundabouts.UnionWith(xml["edges"]?.Split(' ') ?? []);
                break;
        }
    }

    private static TrafficControl ControlOf(string? type) =>
        type?.StartsWith("traffic_light", StringComparison.Ordinal) == true ? TrafficControl.Signal
        : type == "allway_stop" ? TrafficControl.AllWayStop
        : type == "priority_stop" ? TrafficControl.Stop
        : TrafficControl.None;

    private void ReadEdge()
    {
        var id = Id("id");
        var edge = new Edge(Id("from"), Id("to"), xml.Line, xml["name"], xml["type"]);
        foreach (var (index, _) in xml.Inside().Where(element => element == "lane").Index())
        {
            if (xml["allow"] is { } allowed ? Lists(allowed) : !Lists(xml["disallow"] ?? ""))
            {
                var speed = Speed.From(Number("speed"), SpeedUnit.MetresPerSecond);
                edge.CarLanes.Add($"{index}");
                edge.Speed = speed.Kph > edge.Speed.Kph ? speed : edge.Speed;
                edge.Metres = Number("length");
                edge.Shape =
                [
                    .. (xml["shape"] ?? "")
                        .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                        .Select(point => PlaceOf(PointOf(point)))
                        .OfType<GeoPoint>(),
                ];
            }
        }

        if (edge.CarLanes.Count == 0)
        {
            closed++;
        }
        else if (!edges.TryAdd(id, edge))
        {
            throw xml.Error($"edge {UserText.Quote(id)} is listed twice.");
        }
    }

    private void ReadConnection()
    {
        var from = Id("from");
        var to = Id("to");
        if (
            edges.GetValueOrDefault(from)?.CarLanes.Contains(xml["fromLane"] ?? "0") == true
            && edges.GetValueOrDefault(to)?.CarLanes.Contains(xml["toLane"] ?? "0") == true
        )
        {
            connections.Add((from, to));
            if (xml["dir"] != "t" && internalLanes.TryGetValue(xml["via"] ?? "", out var length))
            {
                var (metres, lanes) = crossings.GetValueOrDefault(from);
                crossings[from] = (metres + length, lanes + 1);
            }
        }
    }

    private NodeId NodeOf(string id, Edge edge) =>
        nodes.TryGetValue(id, out var node)
            ? node
            : nodes[id] = network.Add(
                junctions.GetValueOrDefault(id)
                    ?? throw BadInputException.At(name, edge.Line, $"there is no junction {UserText.Quote(id)}.")
            );

    private GeoPoint? PlaceOf(GridPoint point) => projection.ToDegrees(point.X - offset.X, point.Y - offset.Y);

    private GridPoint PointOf(string text) =>
        text.Split(',') is [var x, var y, ..]
        && NumberStyle.Point.TryParse(x, out var east)
        && NumberStyle.Point.TryParse(y, out var north)
            ? new(east, north)
            : throw xml.Error($"{UserText.Quote(text)} is not a point such as 10.5,20.");

    private string Id(string attribute) =>
        xml[attribute] is { Length: > 0 and <= UserText.MaxIdLength } id
            ? id
            : throw xml.Error(
                $"the {xml.Element}'s {attribute} is missing, or longer than {UserText.MaxIdLength} characters."
            );

    private double Number(string attribute) =>
        NumberStyle.Point.TryParse(xml[attribute] ?? "", out var value)
            ? value
            : throw xml.Error($"the {xml.Element}'s {attribute} is not a number.");

    private sealed record Edge(string From, string To, long Line, string? Name, string? Type)
    {
        public List<string> CarLanes { get; } = [];

        public Speed Speed { get; set; }

        public double Metres { get; set; }

        public ImmutableArray<GeoPoint> Shape { get; set; } = [];
    }
}
