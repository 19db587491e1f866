using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// The arc to take, and the mean and variance of the steps still to go if the policy is followed from there.
/// </summary>
/// <param name="Arc">The arc's id.</param>
/// <param name="Mean">In steps.</param>
/// <param name="Variance">In steps squared.</param>
public readonly record struct PolicyChoice(string Arc, double Mean, double Variance);

/// <summary>
/// A directed graph whose arcs take a random number of time steps, which may depend on the step at which they are
/// entered.
/// </summary>
public sealed class StochasticNetwork
{
    private readonly OrderedDictionary<string, (int From, int To, SortedList<int, Outcome[]> Pmfs)> arcs = [];
    private readonly Dictionary<string, int> nodes = [];

    /// <summary>Adds an arc. Parallel arcs are allowed.</summary>
    /// <param name="id">Its name, which no other arc has.</param>
    /// <param name="from">The node that it leaves.</param>
    /// <param name="to">The node that it reaches.</param>
    /// <param name="times">How many steps it takes, each at least 1, with probabilities that add up to 1.</param>
    public StochasticNetwork AddArc(
        string id,
        string from,
        string to,
        params ReadOnlySpan<(int Steps, double Probability)> times
    )
    {
        var pmfs = new SortedList<int, Outcome[]> { [0] = Checked(times) };
        return arcs.TryAdd(id, (NodeOf(from), NodeOf(to), pmfs))
            ? this
            : throw new ArgumentException($"There is an arc '{id}' already.", nameof(id));
    }

    /// <summary>
    /// Gives an arc other times for those who enter it at <paramref name="fromStep"/> or later, until its next change.
    /// </summary>
    public StochasticNetwork ChangeTimes(
        string id,
        int fromStep,
        params ReadOnlySpan<(int Steps, double Probability)> times
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(fromStep);
        var arc = arcs.TryGetValue(id, out var found)
            ? found
            : throw new ArgumentException($"There is no arc '{id}'.", nameof(id));
        arc.Pmfs[fromStep] = Checked(times);
        return this;
    }

    /// <summary>Finds the arc with the least mean + α·sd to a destination, from every node at every step.</summary>
    /// <param name="destination">The node to reach.</param>
    /// <param name="alpha">0 for the least mean; more for a traveller who dislikes risk.</param>
    public AdaptivePolicy Solve(string destination, double alpha = 0)
    {
        var goal = nodes.TryGetValue(destination, out var node)
            ? node
            : throw new ArgumentException($"There is no node '{destination}'.", nameof(destination));
        if (alpha is not (>= 0 and <= Guidance.Profile.MaxAlpha))
        {
            throw new ArgumentOutOfRangeException(
                nameof(alpha),
                alpha,
                $"It must be from 0 to {Guidance.Profile.MaxAlpha}."
            );
        }

        var ordered = arcs.OrderBy(arc => arc.Value.From).ToList();
        var starts = ordered.SelectMany(arc => arc.Value.Pmfs.Keys).Distinct().Order().ToList();
        Outcome[] Pmf(int slot, int arc) => ordered[arc].Value.Pmfs.Last(pmf => pmf.Key <= starts[slot]).Value;
        var times = new ArcTimes(ordered.Count, starts, Math.Max(1, starts[^1]), (slot, arc) => Pmf(slot, arc).Length);
        for (var at = 0; at < starts.Count * ordered.Count; at++)
        {
            times.Set(at / ordered.Count, at % ordered.Count, Pmf(at / ordered.Count, at % ordered.Count));
        }

        var graph = new PolicyGraph(
            [.. Enumerable.Range(0, nodes.Count)],
            ordered.ConvertAll(arc => new Arc(arc.Value.From, arc.Value.To))
        );
        var table = new PolicyTable(graph, times, alpha, 1, KeptLabels.All);
        table.Solve([goal]);
        return new AdaptivePolicy(
            table,
            times.LastStep,
            goal,
            new Dictionary<string, int>(nodes),
            ordered.ConvertAll(arc => arc.Key)
        );
    }

    private static Outcome[] Checked(ReadOnlySpan<(int Steps, double Probability)> times)
    {
        var given = times.ToArray();
        return
            Array.TrueForAll(given, time => time is (>= 1, >= 0))
            && Math.Abs(given.Sum(time => time.Probability) - 1) < 1e-6
            ?
            [
                .. given
                    .Where(time => time.Probability > 0)
                    .Select(time => new Outcome(time.Steps, time.Steps, (float)time.Probability)),
            ]
            : throw new ArgumentException(
                "Every time must be at least 1 step, and the probabilities must add up to 1.",
                nameof(times)
            );
    }

    private int NodeOf(string name) => nodes.TryAdd(name, nodes.Count) ? nodes.Count - 1 : nodes[name];
}

/// <summary>The next arc towards one destination, for every node and step. It may be read from any thread.</summary>
public sealed class AdaptivePolicy
{
    private readonly PolicyTable table;
    private readonly int lastStep;
    private readonly int destination;
    private readonly Dictionary<string, int> nodes;
    private readonly List<string> arcs;

    internal AdaptivePolicy(
        PolicyTable table,
        int lastStep,
        int destination,
        Dictionary<string, int> nodes,
        List<string> arcs
    )
    {
        this.table = table;
        this.lastStep = lastStep;
        this.destination = destination;
        this.nodes = nodes;
        this.arcs = arcs;
    }

    /// <summary>
    /// What to do on reaching a node at a step. Null at the destination, and where it cannot be reached.
    /// </summary>
    public PolicyChoice? At(string node, int step)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(step);
        var vertex = nodes.TryGetValue(node, out var found)
            ? found
            : throw new ArgumentException($"There is no node '{node}'.", nameof(node));
        var (mean, variance) = table.LabelAt(0, vertex, Math.Min(step, lastStep));
        return vertex != destination && double.IsFinite(mean)
            ? new PolicyChoice(arcs[table.ArcAt(0, vertex, step)], mean, variance)
            : null;
    }
}
