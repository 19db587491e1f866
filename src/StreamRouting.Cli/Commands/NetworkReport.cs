using System.Text.Json.Serialization;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Commands;

/// <summary>A row of <c>inferred.csv</c>.</summary>
internal sealed record InferenceReport(
    string Action,
    string Route,
    string? OtherRoute,
    double Lat,
    double Lon,
    string Certainty,
    string Evidence
)
{
    public static InferenceReport Of(Inference each) =>
        new(
            InferenceFile.WordFor(each.Action),
            each.Route,
            each.OtherRoute,
            Math.Round(each.Place.Latitude, 5),
            Math.Round(each.Place.Longitude, 5),
            InferenceFile.WordFor(each.Certainty),
            each.Evidence
        );

    public string ToLine() =>
        Core.UserText.Printable(
            $"{Certainty}: {Action} {Route}{(OtherRoute is null ? "" : $" and {OtherRoute}")}: {Evidence}",
            200
        );
}

/// <summary>What <c>network import</c> and <c>network check</c> print.</summary>
internal sealed record NetworkReport(
    int Nodes,
    int Links,
    int Sensors,
    int BannedTurns,
    double LengthKm,
    string SpeedUnit,
    string TimeZone
)
{
    private const int UnplacedShown = 20;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Format { get; init; }

    public double ObservedShare { get; init; }

    /// <summary>How many nodes are in the largest set that all reach each other.</summary>
    public int ConnectedNodes { get; init; }

    /// <summary>The other such sets, each by one of its nodes.</summary>
    public required IdList Islands { get; init; }

    public required IdList DeadEnds { get; init; }

    public required IdList NoWayIn { get; init; }

    public required IdList BadLengths { get; init; }

    /// <summary>Nodes that can be given to <c>route</c>: connected, and named if any are.</summary>
    public required IReadOnlyList<string> ExampleNodes { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<UnplacedSensor>? UnplacedSensors { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<InferenceReport>? Inferred { get; init; }

    public static NetworkReport Of(RoadNetwork network)
    {
        var check = new NetworkCheck(network);
        IdList Ids(IEnumerable<NodeId> nodes) => IdList.Of(nodes.Select(node => network[node].Id));
        var kilometres = Math.Round(network.Links.Sum(link => link.LengthMetres) / 1000, 3);
        return new(
            network.Nodes.Length,
            network.Links.Length,
            network.Sensors.Length,
            network.BannedTurns.Count,
            kilometres,
            network.SpeedUnit.Code(),
            network.TimeZone.Id
        )
        {
            ObservedShare = Math.Round(check.ObservedShare, 4),
            ConnectedNodes = check.Parts[0].Count,
            Islands = Ids(check.Parts.Skip(1).Select(part => part[0])),
            DeadEnds = Ids(check.DeadEnds),
            NoWayIn = Ids(check.NoWayIn),
            BadLengths = IdList.Of(check.BadLengths.Select(link => network[link].Id)),
            ExampleNodes = Ids(
                check.Parts[0].OrderBy(node => network[node].Name is null).ThenBy(node => node.Index)
            ).Examples,
        };
    }

    public void Print()
    {
        TextReport.Line("source", Format);
        TextReport.Line("nodes", $"{Nodes:N0}, such as {string.Join(", ", ExampleNodes.Take(5))}");
        TextReport.Line("links", $"{Links:N0}, {LengthKm:N1} km in all, with {BannedTurns:N0} banned turns");
        TextReport.Line("sensors", $"{Sensors:N0}, which observe {ObservedShare * 100:0.#} % of the road");
        TextReport.Line("units", $"{SpeedUnit}, {TimeZone}");
        TextReport.Line("connected", $"{ConnectedNodes:N0} nodes all reach each other");
        TextReport.Line("islands", $"{Islands}");
        TextReport.Line("dead ends", $"{DeadEnds}");
        TextReport.Line("no way in", $"{NoWayIn}");
        TextReport.Line("bad lengths", $"{BadLengths}");
        if (Inferred is not null)
        {
            TextReport.Line(
                "inferred",
                $"{Inferred.Count:N0} things, also in {InferenceFile.Name}; --corrections overrules them",
                Inferred.Select(each => each.ToLine())
            );
        }

        if (UnplacedSensors is { Count: > 0 and var count })
        {
            var shown = count > UnplacedShown ? "; --json lists them all" : "";
            TextReport.Line(
                "not placed",
                $"{count:N0} sensors{shown}",
                UnplacedSensors.Take(UnplacedShown).Select(each => $"{each.SensorId}: {each.Reason}")
            );
        }
    }
}
