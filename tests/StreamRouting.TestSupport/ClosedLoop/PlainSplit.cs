using NodaTime;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>
/// A rival that sees only the last readings. It weighs a way by its lanes times exp(−3 × (its time to go ÷ the
/// best − 1)). On roads with rings it takes only ways that lead nearer, as in Dial's assignment.
/// </summary>
internal sealed class PlainSplit(Scenario scenario) : IAdviser
{
    private const double Gain = 3;

    private readonly RoadNetwork network = scenario.Network;
    private readonly Dictionary<NodeId, double[]> toGo = [];
    private double[] costs = [];

    public void Observe(Instant now, List<DetectorReading> readings, IReadOnlyList<Motorist> guided)
    {
        var seconds = network.FreeFlowSeconds.Select(free => (double)free).ToArray();
        foreach (var reading in readings.Where(reading => reading.Speed?.Kph > 0))
        {
            var link = network.FindSensor(reading.SensorId)!.Links[0];
            seconds[link.Index] = 3.6 * network[link].LengthMetres / Math.Max(3, reading.Speed!.Value.Kph);
        }

        costs = [.. network.Roads.Links.Select((link, arc) => seconds[link.Index] + network.Roads.TurnCosts[arc])];
        toGo.Clear();
    }

    public LinkId? Next(Motorist motorist, LinkId after)
    {
        var roads = network.Roads;
        if (!toGo.TryGetValue(motorist.Destination, out var left))
        {
            var search = new ShortestPaths(roads.Graph);
            search.To(roads.VerticesAt(motorist.Destination), costs);
            left = toGo[motorist.Destination] = search.Distances.ToArray();
        }

        var here = roads.VertexAfter(after);
        List<(LinkId, double)> ways =
        [
            .. from arc in roads.Graph.ArcsFrom(here).ToArray()
            let onward = left[roads.Graph.Heads[arc]]
            where scenario.HasRings ? onward < left[here] : double.IsFinite(onward)
            let link = roads.Links[arc]
            select (link, (network[link].Lanes ?? 1) * Math.Exp(-Gain * (((costs[arc] + onward) / left[here]) - 1))),
        ];
        return ways is [] ? null : SteadyDraw.Among(ways, motorist, network[after].To);
    }
}
