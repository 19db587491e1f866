using BitFaster.Caching.Atomic;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Guidance;

/// <summary>Solves policies for a whole network, as a planner does, and keeps the latest. It is thread-safe.</summary>
internal sealed class PolicyCache
{
    private readonly PlanningOptions options;
    private readonly JunctionGraph junctions;
    private readonly AtomicFactoryCache<GraphKey, JunctionGraph> graphs;
    private readonly AtomicFactoryCache<TimesKey, RoadTimes> times;
    private readonly AtomicFactoryCache<PolicyKey, Policy> policies;

    public PolicyCache(RoadNetwork network, PlanningOptions options, long forecastBytes)
    {
        this.options = options;
        junctions = new JunctionGraph(network, []);
        StepSeconds = RoadTimes.StepFor(junctions, options);
        graphs = Caches.Lru<GraphKey, JunctionGraph>(options, forecastBytes, 256);
        times = Caches.Lru<TimesKey, RoadTimes>(options, forecastBytes, 256);

        // A policy keeps its forecast alive, so in the worst case each has one of its own.
        var policyBytes = PolicyTable.BytesFor(
            junctions.Graph.VertexCount + 1,
            options.Intervals * FiveMinutes.Seconds / StepSeconds,
            1
        );
        policies = Caches.Lru<PolicyKey, Policy>(options, policyBytes + (forecastBytes / 4), 512);
    }

    public int StepSeconds { get; }

    public PolicyWalker WalkerFor(Forecast forecast, NodeId to, double alpha, Vehicle vehicle)
    {
        var policy = policies.GetOrAdd(new(forecast, to, alpha, vehicle), Solve);
        return new PolicyWalker(policy.Times, policy.Table, 0, to);
    }

    private Policy Solve(PolicyKey key)
    {
        var split = junctions.HasVertex(key.Destination) ? (NodeId?)null : key.Destination;
        var graph =
            split is null && key.Vehicle == junctions.Vehicle
                ? junctions
                : graphs.GetOrAdd(new(key.Vehicle, split), _ => new JunctionGraph(
                    junctions.Network,
                    split is { } node ? [node] : [],
                    key.Vehicle
                ));
        var roads = times.GetOrAdd(new(key.Forecast, graph), _ =>
        {
            var fresh = new RoadTimes(graph, StepSeconds, options.Intervals);
            fresh.Read(key.Forecast);
            return fresh;
        });
        var table = new PolicyTable(graph.Graph, roads.Times, key.Alpha, 1, KeptLabels.Reachable);
        table.Solve([key.Destination.Index]);
        return new Policy(roads, table);
    }

    private sealed record GraphKey(Vehicle Vehicle, NodeId? Split);

    private sealed record TimesKey(Forecast Forecast, JunctionGraph Graph);

    private sealed record PolicyKey(Forecast Forecast, NodeId Destination, double Alpha, Vehicle Vehicle);

    private sealed record Policy(RoadTimes Times, PolicyTable Table);
}
