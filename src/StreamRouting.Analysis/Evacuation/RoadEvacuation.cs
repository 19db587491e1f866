using MathNet.Numerics.Distributions;
using NodaTime;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>Vehicles at a node, and how long after the order they can leave.</summary>
internal readonly record struct Evacuees(NodeId Node, int Vehicles, double ReadySeconds = 0);

/// <summary>
/// Poses an evacuation on roads: times come from the forecast, and capacities from lanes and incidents.
/// </summary>
/// <param name="Conditions">What is known when the order is given.</param>
/// <param name="Start">When that is.</param>
/// <param name="Seconds">How long there is.</param>
internal sealed record RoadEvacuation(Conditions Conditions, Instant Start, int Seconds)
{
    public const int MaxVehicles = 1_000_000;

    private const int MaxLanes = 8;

    private static readonly ArcDistribution Movement = ArcDistribution.Free(0);

    public int StepSeconds { get; init; } = LinkStep.For(Conditions.Model.Network, Seconds, TimeExpansion.MaxCells / 5);

    /// <summary>
    /// The chance that a kilometre of one lane is blocked when a convoy comes. Lanes are blocked independently.
    /// </summary>
    public double LaneRisk { get; init; } = 0.01;

    private RoadNetwork Network => Conditions.Model.Network;

    public EvacuationProblem Pose(
        IEnumerable<Evacuees> evacuees,
        IEnumerable<NodeId> exits,
        CancellationToken cancellation = default
    )
    {
        var roads = new FlowGraph(Network);
        var last = Seconds / StepSeconds;
        TimeExpansion.CheckSize(roads.Graph, last);
        var forecast = Forecast.For(Conditions, Start, (Seconds / FiveMinutes.Seconds) + 2);
        var passages = Array.ConvertAll(roads.Graph.Tails, _ => new ArcDistribution?[] { Movement });
        ParallelJobs.For(
            roads.LinkCount,
            inParallel: true,
            link => passages[link] = PassagesOf(new(link), forecast, last),
            cancellation
        );
        int StepOf(Evacuees each) => (int)Math.Min(last + 1, Math.Ceiling(each.ReadySeconds / StepSeconds));
        var supplies = evacuees
            .Where(each => each.Vehicles > 0)
            .AggregateBy(each => (each.Node, Step: StepOf(each)), 0, (sum, each) => sum + each.Vehicles)
            .Select(supply => new Supply(supply.Key.Node.Index, supply.Key.Step, supply.Value));
        return new EvacuationProblem(
            roads.Graph,
            passages,
            [.. supplies],
            exits.SelectMany(exit => new[] { exit.Index, roads.ArrivalAt(exit) }).ToHashSet(),
            last
        )
        {
            MayWait = true,
            ArcName = arc => arc < roads.LinkCount ? Network.Links[arc].Id : null,
            VertexName = vertex => Network.Nodes[vertex].Id,
        };
    }

    private ArcDistribution?[] PassagesOf(LinkId id, Forecast forecast, int last)
    {
        var link = Network[id];
        var known = new Dictionary<(int, int, int, int), ArcDistribution>();
        var passages = new ArcDistribution?[last + 1];
        var caps = Conditions
            .Incidents.Where(incident => incident.SpeedCap is not null && incident.Links.Contains(id))
            .ToList();
        var lanes = Math.Clamp(
            link.Lanes ?? (int)Math.Round(LinkCost.CapacityOf(link) / LinkCost.LaneCapacity),
            1,
            MaxLanes
        );
        var open = new Binomial(Math.Pow(1 - LaneRisk, link.LengthMetres / 1000), lanes);
        var admitted = 0.5;
        for (var step = 0; step <= last; step++)
        {
            var time = Start + Duration.FromSeconds(step * StepSeconds);
            var enter = forecast.ClockAt(Start) + (step * StepSeconds);
            var seconds = forecast.Exit(id, enter) - enter;

            // A slow-down cuts the capacity as it cuts the speed. Fractions of a vehicle carry over to the next step.
            var share = caps.Where(cap => cap.Start <= time && time < cap.End)
                .Select(cap => cap.SpeedCap!.Value.Kph / link.FreeSpeed.Kph)
                .Append(1)
                .Min();
            admitted += link.Capacity == 0 ? MaxVehicles : share * LinkCost.CapacityOf(link) * StepSeconds / 3600;
            var full = (int)Math.Min(admitted, MaxVehicles);
            admitted %= 1;
            if (double.IsFinite(seconds))
            {
                // Three points that have a normal's first five moments, in the logarithm of the time.
                var shape = new Distributions.LogNormal(seconds, forecast.UncertaintyAt(id, enter).Spread);
                int Steps(double score) =>
                    (int)Math.Clamp(Math.Round(shape.At(score) / StepSeconds), 1, (2 * last) + 2);
                var key = (Quick: Steps(-Math.Sqrt(3)), Usual: Steps(0), Slow: Steps(Math.Sqrt(3)), full);
                passages[step] = known.TryGetValue(key, out var same)
                    ? same
                    : known[key] = new ArcDistribution(
                        Pmf.Of((key.Quick, 1), (key.Usual, 4), (key.Slow, 1)),
                        Pmf.Of(
                            Enumerable
                                .Range(0, lanes + 1)
                                .Select(count => (Math.Ceiling((double)full * count / lanes), open.Probability(count)))
                        )
                    );
            }
        }

        return passages;
    }
}
