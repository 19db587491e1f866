using System.Runtime.CompilerServices;
using NodaTime;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis;

/// <summary>A link at equilibrium.</summary>
/// <param name="Flow">In the unit of the trips.</param>
/// <param name="Time">In the unit of the free-flow times.</param>
public readonly record struct LinkFlow(double Flow, double Time);

/// <summary>
/// Roads that slow down as they fill, and the trips that are made on them. Nodes are known by the links that name them.
/// </summary>
public sealed class TrafficModel
{
    private readonly OrderedDictionary<string, Node> nodes = [];
    private readonly OrderedDictionary<string, Link> links = [];
    private readonly List<Demand> trips = [];

    /// <summary>Adds a one-way link whose time is freeFlowTime × (1 + b × (flow / capacity) ^ power).</summary>
    /// <param name="id">Its name, which no other link has.</param>
    /// <param name="from">The node that it leaves.</param>
    /// <param name="to">The node that it reaches.</param>
    /// <param name="freeFlowTime">Its time when empty, in any one unit.</param>
    /// <param name="capacity">Above zero. It is no hard limit.</param>
    /// <param name="b">The share by which its time has grown at capacity.</param>
    /// <param name="power">How steeply it grows.</param>
    public TrafficModel AddLink(
        string id,
        string from,
        string to,
        double freeFlowTime,
        double capacity,
        double b = LinkCost.UsualB,
        double power = LinkCost.UsualPower
    )
    {
        ArgumentOutOfRangeException.ThrowIfZero(Checked(capacity));
        var curve = new VolumeDelay(Checked(freeFlowTime), Checked(b), Checked(power), Length: 0);
        return links.TryAdd(
            id,
            new Link(id, Add(from), Add(to), 1, new Speed(1)) { Capacity = capacity, VolumeDelay = curve }
        )
            ? this
            : throw new ArgumentException($"There is a link '{id}' already.", nameof(id));

        NodeId Add(string node) => new(nodes.TryAdd(node, new Node(node), out var index) ? nodes.Count - 1 : index);
    }

    /// <summary>Adds trips between two nodes that links have named.</summary>
    public TrafficModel AddTrips(string from, string to, double volume)
    {
        trips.Add(new Demand(Find(from), Find(to), Checked(volume)));
        return this;

        NodeId Find(string node) =>
            nodes.IndexOf(node) is >= 0 and var index
                ? new(index)
                : throw new ArgumentException($"No link touches '{node}'.");
    }

    /// <summary>Finds the flows at which nobody gains by changing route.</summary>
    /// <param name="guidedShare">
    /// The share of drivers who take the routes that are best for everyone: 0 for the user equilibrium, 1 for the
    /// system optimum.
    /// </param>
    /// <param name="gap">Stop when drivers lose no more than this share of their time against their best
    /// routes.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="InvalidOperationException">Some trips have no route. The message names them.</exception>
    public Assignment Assign(double guidedShare = 0, double gap = 1e-10, CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Checked(guidedShare), 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(Checked(gap), EquilibriumSolver.LeastGap);
        var problem = new AssignmentProblem(new RoadNetwork(nodes.Values, links.Values, [], DateTimeZone.Utc), trips);
        var solver = new EquilibriumSolver(problem, guidedShare);
        try
        {
            var reached = solver.Solve(gap, null, cancellation);
            var flows = problem.Links.Zip(solver.Loads.Flows, (link, flow) => new LinkFlow(flow, link.Time(flow)));
            return new Assignment(links.Keys.Zip(flows).ToDictionary(), FlowSummary.Of(solver).MeanCost, reached);
        }
        catch (BadInputException refusal)
        {
            throw new InvalidOperationException(refusal.Message, refusal);
        }
    }

    private static double Checked(double value, [CallerArgumentExpression(nameof(value))] string? name = null) =>
        value is >= 0 and < double.PositiveInfinity
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "It must be finite, and not negative.");
}

/// <summary>The flows of a <see cref="TrafficModel"/> at equilibrium.</summary>
public sealed class Assignment
{
    internal Assignment(IReadOnlyDictionary<string, LinkFlow> links, double meanTime, double relativeGap)
    {
        Links = links;
        MeanTime = meanTime;
        RelativeGap = relativeGap;
    }

    /// <summary>By link id.</summary>
    public IReadOnlyDictionary<string, LinkFlow> Links { get; }

    /// <summary>The mean time of a trip.</summary>
    public double MeanTime { get; }

    /// <summary>The gap reached. It is above the one asked for only if it had stopped falling.</summary>
    public double RelativeGap { get; }
}
