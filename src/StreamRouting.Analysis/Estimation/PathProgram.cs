using Google.OrTools.LinearSolver;

namespace StreamRouting.Analysis.Estimation;

/// <summary>
/// The master problem of Dantzig and Wolfe: a linear program in the flows of the paths found so far. Both sides are
/// generated. A path joins when its reduced cost is negative, and an arc's capacity when a solution breaks it.
/// </summary>
internal sealed class PathProgram : IDisposable
{
    private const double Tolerance = 1e-7;

    private readonly FlowModel model;
    private readonly EvidenceRows rows;
    private readonly Constraint[] groupRows;
    private readonly Dictionary<int, Constraint> capacityRows = [];
    private readonly List<int[]>[] known;
    private readonly List<(int Group, int[] Arcs, Variable Variable)> paths = [];
    private double[] costs;
    private double[] groupDuals = [];
    private double[] prices = [];

    /// <summary>The rows of the evidence start with no bounds.</summary>
    public PathProgram(EvidenceRows rows)
    {
        this.rows = rows;
        model = rows.Model;
        costs = new double[rows.Model.Graph.ArcCount];
        groupRows = [.. model.Groups.Select(group => Program.AddRow(group.Size, group.Size))];
        Rows = [.. rows.Evidence.Select(_ => Program.AddRow(double.NegativeInfinity, double.PositiveInfinity))];
        known = [.. model.Groups.Select(_ => new List<int[]>())];
        Stranded =
        [
            .. groupRows.Select(row =>
            {
                var stranded = Program.AddVariable(most: 0);
                row.SetCoefficient(stranded, 1);
                return stranded;
            }),
        ];
    }

    public LinearProgram Program { get; } = new();

    /// <summary>By evidence: the value that the flows give it.</summary>
    public Constraint[] Rows { get; }

    /// <summary>By group: those who take no path. They are held at zero unless the caller frees them.</summary>
    public Variable[] Stranded { get; }

    /// <summary>By arc, in the last solution.</summary>
    public double[] Flows { get; private set; } = [];

    /// <summary>The arcs whose capacity held the last solution back, and by how much for each traveller.</summary>
    public Dictionary<int, double> Binding { get; private set; } = [];

    public int PathCount => paths.Count;

    /// <summary>In the last solution.</summary>
    public List<PathFlow> InUse { get; private set; } = [];

    /// <summary>Makes these costs by arc the whole objective.</summary>
    public void Minimise(double[] byArc)
    {
        costs = byArc;
        Program.ClearCosts();
        paths.ForEach(path => Program.SetCost(path.Variable, path.Arcs.Sum(arc => costs[arc])));
    }

    public void Add(IEnumerable<PathFlow> flows)
    {
        foreach (var path in flows)
        {
            Add(path.Group, path.Arcs);
        }
    }

    /// <summary>False for a path that it has already.</summary>
    public bool Add(int group, int[] arcs)
    {
        if (known[group].Exists(other => other.AsSpan().SequenceEqual(arcs)))
        {
            return false;
        }

        var variable = Program.AddVariable(cost: arcs.Sum(arc => costs[arc]));
        known[group].Add(arcs);
        paths.Add((group, arcs, variable));
        groupRows[group].SetCoefficient(variable, 1);
        foreach (var (row, weight) in rows.TermsOf(group, arcs))
        {
            Rows[row].SetCoefficient(variable, weight);
        }

        Array.ForEach(arcs, arc => capacityRows.GetValueOrDefault(arc)?.SetCoefficient(variable, 1));
        return true;
    }

    /// <summary>By evidence, what the last solution gives it.</summary>
    public double[] Values()
    {
        var values = new double[Rows.Length];
        foreach (var path in InUse)
        {
            foreach (var (row, weight) in rows.TermsOf(path.Group, path.Arcs))
            {
                values[row] += weight * path.Flow;
            }
        }

        return values;
    }

    /// <summary>Solves over the paths in hand, within every capacity.</summary>
    public double Solve(CancellationToken cancellation)
    {
        while (true)
        {
            var objective = Program.Solve(cancellation);
            Flows = new double[costs.Length];
            InUse =
            [
                .. paths
                    .Select(path => new PathFlow(path.Group, path.Arcs, path.Variable.SolutionValue()))
                    .Where(path => path.Flow > 0),
            ];
            InUse.ForEach(path => Array.ForEach(path.Arcs, arc => Flows[arc] += path.Flow));
            if (!Limit(arc => Flows[arc] > model.Capacities[arc] + Tolerance))
            {
                groupDuals = Array.ConvertAll(groupRows, row => row.DualValue());
                prices = Array.ConvertAll(Rows, row => -row.DualValue());
                Binding = capacityRows
                    .Select(row => (row.Key, Price: -row.Value.DualValue()))
                    .Where(row => row.Price > 0)
                    .ToDictionary();
                return objective;
            }
        }
    }

    /// <summary>
    /// Gives the most by which any paths at all could lower the last solution's objective. If that is more than
    /// <paramref name="negligible"/>, it adds the best of them, and says whether any was new.
    /// </summary>
    public (double Gap, bool Added) Price(double negligible, CancellationToken cancellation)
    {
        var reduced = (double[])costs.Clone();
        foreach (var (arc, price) in Binding)
        {
            reduced[arc] += price;
        }

        var gains = rows.Cheapest(Enumerable.Range(0, groupRows.Length), reduced, prices, cancellation)
            .Select(
                (path, group) =>
                    (Group: group, path.Arcs, Gain: (groupDuals[group] - path.Cost) * model.Groups[group].Size)
            )
            .Where(path => path.Gain > 0)
            .ToList();
        var gap = gains.Sum(path => path.Gain);
        var added = false;
        foreach (var path in gains.Where(path => gap > negligible && path.Gain > negligible / groupRows.Length))
        {
            added |= Add(path.Group, path.Arcs!);
        }

        return (gap, added);
    }

    /// <summary>Adds the capacities of the chosen arcs, and says whether any was new.</summary>
    public bool Limit(Func<int, bool> chosen)
    {
        var added = Enumerable
            .Range(0, costs.Length)
            .Where(arc => chosen(arc) && !capacityRows.ContainsKey(arc))
            .ToDictionary(
                arc => arc,
                arc => capacityRows[arc] = Program.AddRow(double.NegativeInfinity, model.Capacities[arc])
            );
        foreach (var path in added.Count > 0 ? paths : [])
        {
            Array.ForEach(path.Arcs, arc => added.GetValueOrDefault(arc)?.SetCoefficient(path.Variable, 1));
        }

        return added.Count > 0;
    }

    public void Dispose() => Program.Dispose();
}
