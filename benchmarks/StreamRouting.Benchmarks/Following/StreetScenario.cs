using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.TestSupport;
using StreamRouting.TestSupport.ClosedLoop;

namespace StreamRouting.Benchmarks.Following;

/// <summary>Made-up demand on the streets of an OpenStreetMap extract, with a detector on every link.</summary>
internal static class StreetScenario
{
    private const int Origins = 24;
    private const int Destinations = 8;
    private const double LeastSeconds = 120;
    private const double PeakPerHour = 8000;

    public static async Task<Scenario> OfAsync(string extract)
    {
        using var folder = new TempFolder();
        await Live.ToolRun.OfAsync("network", "import", extract, "--out", folder["network"], "--time-zone", "UTC");
        var bare = NetworkFolder.Read(folder["network"], _ => { });
        var network = bare.WithSensors(bare.LinkIds.Select(link => new Sensor(bare[link].Id, [link])));
        var town = new NetworkCheck(network).Parts[0].ToHashSet();
        LinkId[] streets =
        [
            .. network.LinkIds.Where(link =>
                network[link] is { LengthMetres: > 100 } street
                && town.Contains(street.From)
                && town.Contains(street.To)
            ),
        ];
        new Random(1).Shuffle(streets);

        var roads = network.Roads;
        var search = new ShortestPaths(roads.Graph);
        List<Demand> demands = [];
        List<LinkId> driven = [];
        foreach (var entry in streets[..Origins])
        {
            search.From(roads.VertexAfter(entry), (arc, _) =>
                roads.TurnCosts[arc] + network[roads.Links[arc]].FreeFlowSeconds
            );
            foreach (var node in streets[^Destinations..].Select(link => network[link].To))
            {
                var end = roads.VerticesAt(node).ToArray().MinBy(vertex => search.Distances[vertex]);
                if (search.Distances[end] is > LeastSeconds and < double.PositiveInfinity)
                {
                    demands.Add(new Demand(entry, node, 1));
                    driven.AddRange(search.PathOf(end)!.Select(arc => roads.Links[arc]));
                }
            }
        }

        var busiest = driven.Where(streets.Contains).CountBy(link => link).MaxBy(use => use.Value).Key;
        return new Scenario(network, [.. demands], PeakPerHour, busiest) { HasRings = true };
    }
}
