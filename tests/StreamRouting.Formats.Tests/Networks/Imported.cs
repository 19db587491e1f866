using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

/// <summary>A network as a user gets it: imported, written to a folder and read again.</summary>
internal sealed record Imported(RoadNetwork Network, List<string> Notes)
{
    public Link this[string id] => Network[Network.LinkNamed(id)];

    public static Imported From(string path, ImportSettings? settings = null)
    {
        using var folder = new TempFolder();
        var notes = new List<string>();
        NetworkFolder.Write(NetworkImport.Read(path, settings ?? new(), notes.Add).Network, folder.Path);
        return new(
            NetworkFolder.Read(folder.Path, note => Assert.Fail($"Our own folder needed repair: {note}")),
            notes
        );
    }

    public static Imported Text(string text, ImportSettings? settings = null)
    {
        using var folder = new TempFolder();
        return From(folder.Write("source.txt", text), settings);
    }

    public static Imported Shared(string path) => From(Repository.Shared($"data/{path}"));

    /// <summary>The links of the shortest legal way from one link to another.</summary>
    public string Way(string first, string last) =>
        string.Join(
            ' ',
            SimulatedDrive
                .Quickest(Network, Network.LinkNamed(first), Network.LinkNamed(last), link =>
                    Network[link].LengthMetres
                )
                .Select(link => Network[link].Id)
        );

    /// <summary>
    /// The quickest drive in free flow between two nodes, with its turns' costs. Null if there is none.
    /// </summary>
    public Drive? Drive(string from, string to) =>
        Quickest(
            Network.RoadsWithUTurns,
            Network.NodeNamed(from).Index,
            Network.RoadsWithUTurns.VerticesAt(Network.NodeNamed(to)).ToArray()
        );

    /// <summary>The same from the end of one link to the end of another.</summary>
    public Drive? Drive(LinkId from, LinkId to, RoadGraph? roads = null) =>
        Quickest(roads ??= Network.RoadsWithUTurns, roads.VertexAfter(from), [roads.VertexAfter(to)]);

    public double SecondsOf(string from, string to) =>
        Network.SecondsOf(new Turn(Network.LinkNamed(from), Network.LinkNamed(to)));

    public string[] LinksOf(string sensor) => [.. Network.FindSensor(sensor)!.Links.Select(link => Network[link].Id)];

    private Drive? Quickest(RoadGraph roads, int origin, int[] ends)
    {
        var search = new ShortestPaths(roads.Graph);
        search.From(origin, (arc, _) => roads.TurnCosts[arc] + Network[roads.Links[arc]].FreeFlowSeconds);
        return search.PathOf(ends.MinBy(end => search.Distances[end])) is { } arcs
            ? new Drive([.. arcs.Select(arc => Network[roads.Links[arc]])], arcs.Sum(arc => roads.TurnCosts[arc]))
            : null;
    }
}

internal sealed record Drive(Link[] Links, double TurnSeconds)
{
    public double Metres => Links.Sum(link => link.LengthMetres);

    public double LinkSeconds => Links.Sum(link => link.FreeFlowSeconds);
}
