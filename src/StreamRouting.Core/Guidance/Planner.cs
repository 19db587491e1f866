using System.Collections.Concurrent;
using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Guidance;

/// <summary>Keeps the guidance for some destinations up to date as conditions change. It serves one caller.</summary>
internal sealed class Planner
{
    // While only the clock moves, advice is looked at again this often.
    private static readonly Duration ReviewPeriod = Duration.FromSeconds(30);

    private readonly PlanningOptions options;
    private readonly IReadOnlyList<Profile> profiles;
    private readonly JunctionGraph junctions;
    private readonly int stepSeconds;
    private readonly Approach[] points;
    private readonly int[] standIns;
    private Dictionary<Vehicle, ConcurrentBag<PolicyTable>> spareTables = [];
    private Dictionary<(Profile, NodeId), GuidanceHysteresis> hysteresis = [];
    private NodeId[] planned = [];
    private List<Group> groups = [];
    private Dictionary<Vehicle, RoadTimes> roads = [];
    private Forecast? forecast;
    private Instant reviewed;

    public Planner(RoadNetwork network, PlanningOptions options, IReadOnlyList<Profile> profiles)
    {
        this.options = options.Checked();
        this.profiles =
        [
            .. profiles.Select(profile => profile with { Alpha = Profile.CheckAlpha(profile.Alpha) }).Distinct(),
        ];
        junctions = new JunctionGraph(network, []);
        stepSeconds = RoadTimes.StepFor(junctions, options);
        points =
        [
            .. network
                .NodeIds.Select(node => new Approach(node, null))
                .Concat(junctions.Approaches.Where(approach => approach.From is not null))
                .Where(approach =>
                    options.DecisionPoints?.Contains(approach.Node) ?? network.Outgoing(approach.Node).Length > 1
                ),
        ];
        standIns = GuidanceHysteresis.StandInsOf(network, points);
    }

    /// <summary>
    /// Replans what has changed, and gives the advice that is new or differs enough to publish. A destination that
    /// leaves the list is forgotten, and one that joins it gets all its advice, "no route" included.
    /// </summary>
    public IReadOnlyList<Advice> Plan(Conditions conditions, IReadOnlyList<NodeId> destinations)
    {
        if (!planned.AsSpan().SequenceEqual([.. destinations]))
        {
            Regroup([.. destinations]);
        }

        if (roads.Count == 0)
        {
            return [];
        }

        var next = Forecast.For(conditions, conditions.Now, options.Intervals, forecast);
        if (next == forecast && conditions.Now >= reviewed && conditions.Now < reviewed + ReviewPeriod)
        {
            return [];
        }

        var changes = roads.ToDictionary(each => each.Key, each => next == forecast ? [] : each.Value.Read(next));
        forecast = next;
        reviewed = conditions.Now;
        var flows = new LinkFlows(junctions.Network, conditions.Now, conditions.Flows);
        var advice = new List<Advice>[groups.Count];
        Parallel.For(0, groups.Count, new ParallelOptions { MaxDegreeOfParallelism = options.Threads }, at =>
        {
            var vehicle = profiles[groups[at].Profile].Vehicle;
            advice[at] = Replan(groups[at], roads[vehicle], changes[vehicle], next.ClockAt(conditions.Now), flows);
        });
        return [.. advice.SelectMany(each => each)];
    }

    private void Regroup(NodeId[] destinations)
    {
        planned = destinations;
        forecast = null;
        var distinct = destinations.Distinct().ToList();
        JunctionGraph GraphFor(Vehicle vehicle) =>
            vehicle == junctions.Vehicle && distinct.All(junctions.HasVertex)
                ? junctions
                : new JunctionGraph(junctions.Network, distinct, vehicle);
        roads = profiles
            .Select(profile => profile.Vehicle)
            .Distinct()
            .Where(_ => distinct.Count > 0)
            .ToDictionary(
                vehicle => vehicle,
                vehicle => new RoadTimes(GraphFor(vehicle), stepSeconds, options.Intervals)
            );
        hysteresis = profiles
            .SelectMany(_ => distinct, (profile, node) => (profile, node))
            .ToDictionary(
                key => key,
                key =>
                    hysteresis.GetValueOrDefault(key)
                    ?? new GuidanceHysteresis(key.profile, key.node, points, standIns, options)
            );
        spareTables = roads.Keys.ToDictionary(vehicle => vehicle, _ => new ConcurrentBag<PolicyTable>());
        groups = [];
        var room = options.MemoryBytes;
        foreach (var profile in Enumerable.Range(0, profiles.Count))
        {
            foreach (var group in distinct.Chunk(PolicyTable.MaxLanes))
            {
                var times = roads[profiles[profile].Vehicle];
                room -= PolicyTable.BytesFor(times.Junctions.Graph.VertexCount, times.Times.LastStep, group.Length);
                groups.Add(new Group(profile, group, Keeps: room >= 0));
            }
        }

        // A round waits for the groups that are solved in full, so keeping a few would spend the memory for little.
        if (2 * groups.Count(group => group.Keeps) < groups.Count)
        {
            groups = groups.ConvertAll(group => group with { Keeps = false });
        }
    }

    private List<Advice> Replan(Group group, RoadTimes times, List<ArcChange> changes, double clock, LinkFlows flows)
    {
        var profile = profiles[group.Profile];
        var table = group.Table;
        if (table is null)
        {
            var graph = times.Junctions.Graph;
            table =
                group.Keeps
                    ? new PolicyTable(graph, times.Times, profile.Alpha, group.Destinations.Length, KeptLabels.All)
                : spareTables[profile.Vehicle].TryTake(out var spare) && spare.FitsTimes ? spare
                : new PolicyTable(graph, times.Times, profile.Alpha, PolicyTable.MaxLanes, KeptLabels.Compact);
            table.Solve([.. group.Destinations.Select(node => node.Index)], profile.Alpha);
        }
        else if (changes.Count > 0)
        {
            table.Update(changes);
        }

        // Threads that have no group of their own share the destinations of this one.
        var advice = new List<Advice>[group.Destinations.Length];
        var threads = new ParallelOptions { MaxDegreeOfParallelism = Math.Max(1, options.Threads / groups.Count) };
        Parallel.For(0, advice.Length, threads, lane =>
        {
            var node = group.Destinations[lane];
            advice[lane] = hysteresis[(profile, node)]
                .Review(times, new PolicyWalker(times, table, lane, node), clock, flows);
        });

        if (group.Keeps)
        {
            group.Table = table;
        }
        else
        {
            spareTables[profile.Vehicle].Add(table);
        }

        return [.. advice.SelectMany(each => each)];
    }

    /// <summary>
    /// Destinations that are solved together. A group that memory does not let keep its table borrows one.
    /// </summary>
    private sealed record Group(int Profile, NodeId[] Destinations, bool Keeps)
    {
        public PolicyTable? Table { get; set; }
    }
}
