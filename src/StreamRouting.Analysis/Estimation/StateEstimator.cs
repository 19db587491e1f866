using StreamRouting.Core;

namespace StreamRouting.Analysis.Estimation;

/// <summary>
/// A reading, the nearest value that agrees with the rest, and the readings and full arcs that pull against it.
/// </summary>
internal sealed record ReadingCorrection(Evidence Reading, double Value, IReadOnlyList<string> Against)
{
    public double Sds => (Value - Reading.Value) / Reading.Sd;
}

/// <summary>
/// No flow that fits the readings takes a measure outside these. The flows by arc are ones that reach each end.
/// </summary>
internal sealed record Bounds(
    double Least,
    double Greatest,
    double[] LeastFlows,
    double[] GreatestFlows,
    bool Converged
);

/// <summary>
/// What readings leave unknown, after List et al.: it first moves them to the nearest values that some flow can give,
/// and then bounds any measure over all flows that give those. Paths are generated, so the bounds hold over all of
/// them.
/// </summary>
internal sealed class StateEstimator(
    FlowModel model,
    IReadOnlyList<Evidence> evidence,
    CancellationToken cancellation = default
)
{
    private const int Named = 3;

    private readonly EvidenceRows rows = new(model, evidence);
    private List<ReadingCorrection>? corrections;
    private List<PathFlow> reconciled = [];

    /// <summary>Flows may differ from each corrected reading by this many of its sds.</summary>
    public double Tolerance { get; init; }

    /// <summary>How closely corrections are worked out, in sds.</summary>
    public double Precision { get; init; } = 0.02;

    /// <summary>A bound may be wider than the exact one by this share of itself, and is never narrower.</summary>
    public double Gap { get; init; } = 1e-3;

    /// <summary>Told after each round how much could still be gained.</summary>
    public Action<double>? RoundDone { get; set; }

    /// <summary>The precision that reconciling has proved.</summary>
    public double Reached { get; private set; }

    /// <summary>
    /// The corrections with the least sum of squares, in sds. They are unique, even though the flows are not.
    /// </summary>
    /// <exception cref="BadInputException">The network cannot carry the groups, whatever was read.</exception>
    public IReadOnlyList<ReadingCorrection> Reconcile()
    {
        if (corrections is not null)
        {
            return corrections;
        }

        using var master = new PathProgram(rows);
        RequireRoom(master);
        reconciled = master.InUse;
        if (evidence.Count == 0)
        {
            return corrections = [];
        }

        var nearest = Nearest();

        // That flow may pass a capacity by a hair. The nearest that does not is a linear program over the same paths.
        master.Minimise(new double[model.Graph.ArcCount]);
        master.Add(nearest.Paths.Where(path => path.Flow > 0));
        foreach (var (at, row) in master.Rows.Index())
        {
            row.SetBounds(nearest.ValueOf(at), nearest.ValueOf(at));
            row.SetCoefficient(master.Program.AddVariable(cost: 1), evidence[at].Sd);
            row.SetCoefficient(master.Program.AddVariable(cost: 1), -evidence[at].Sd);
        }

        master.Solve(cancellation);
        reconciled = master.InUse;
        return corrections = Explain(master.Values(), nearest);
    }

    public Bounds Bound(Measure measure)
    {
        var least = Least(measure);
        var greatest = Least(measure.Moved(0, -1));
        return new Bounds(
            least.Proved,
            0 - greatest.Proved,
            least.Flows,
            greatest.Flows,
            least.Converged && greatest.Converged
        );
    }

    /// <summary>One end of <see cref="Bound"/>.</summary>
    public BoundSolution Least(Measure measure) =>
        new BoundSolver(rows, Held(), reconciled).Of(measure, Gap, RoundDone, cancellation);

    /// <summary>
    /// The width that is sure not to be exceeded with one more sensor, whatever it reads: the most by which the measure
    /// can differ between two flows that fit the readings and look the same to that sensor.
    /// </summary>
    public double WidthWith(Measure measure, IReadOnlyList<Measure> sensor)
    {
        var held = Held();
        var arcs = model.Graph.ArcCount;
        var groups = model.Groups.Count;
        var twins = new EvidenceRows(
            model.Doubled(),
            [
                .. evidence,
                .. evidence.Select(each =>
                    each with
                    {
                        Measure = each.Measure?.Moved(arcs),
                        Group = each.Group + groups,
                    }
                ),
                .. sensor.Select(count => new Evidence("", 0, 1, Difference(count))),
            ]
        );
        var copies = reconciled.Select(path => new PathFlow(
            path.Group + groups,
            Array.ConvertAll(path.Arcs, arc => arc + arcs),
            path.Flow
        ));
        var both = new BoundSolver(
            twins,
            [.. held, .. held, .. sensor.Select(_ => new Band(0, 0))],
            [.. reconciled, .. copies]
        );
        return Math.Max(0, -both.Of(Difference(measure), Gap, RoundDone, cancellation).Proved);

        Measure Difference(Measure of) => new([.. of.Terms, .. of.Moved(arcs, -1).Terms]);
    }

    /// <summary>
    /// The source's measure of many quantities at once: the greatest root mean square of (p − q) / p over ordered pairs
    /// of states. It is infinite where a zero differs, and depends on which extreme flows the solver happened to give.
    /// </summary>
    public static double MaxRelativeError(IReadOnlyList<double[]> states)
    {
        static double Squared(double p, double q) => Math.Abs(p - q) < 1e-6 ? 0 : Math.Pow((p - q) / p, 2);
        return states.SelectMany(_ => states, (p, q) => Math.Sqrt(p.Zip(q, Squared).Average())).Max();
    }

    private PathDescent Nearest()
    {
        var stiffness = evidence.Average(each => 2 / Math.Pow(each.Sd * rows.UnitOf(each), 2));
        var penalties = evidence.Select(each => new QuadraticPenalty(
            each.Value,
            each.Value,
            2 / (each.Sd * each.Sd),
            IsHard: false
        ));
        var descent = new PathDescent(rows, penalties, stiffness, new double[model.Graph.ArcCount], reconciled);
        Reached = double.PositiveInfinity;
        while (Reached > Precision && !descent.IsSpent)
        {
            // The sum of squares is strongly convex, so its distance from the least bounds that of the corrections.
            descent.Advance(cancellation);
            Reached = Math.Sqrt(
                (Math.Abs(descent.Objective - Math.Max(0, descent.LowerBound)) + descent.Debt) / evidence.Count
            );
            RoundDone?.Invoke(Reached);
        }

        return descent;
    }

    // Corrected readings lie on the edge of what is possible, where rounding alone could leave nothing. Hence the least
    // band.
    private List<Band> Held() =>
        [
            .. from each in Reconcile()
            let band = (Tolerance + 1e-7) * each.Reading.Sd
            select new Band(each.Value - band, each.Value + band),
        ];

    private void RequireRoom(PathProgram master)
    {
        foreach (var (group, (_, arcs)) in rows.Quickest(cancellation).Index())
        {
            master.Add(
                group,
                arcs ?? throw new BadInputException($"No route brings {model.Groups[group].Name} there in time.")
            );
            master.Stranded[group].SetUb(double.PositiveInfinity);
            master.Program.SetCost(master.Stranded[group], 1);
        }

        while (master.Solve(cancellation) is > 1e-6 and var stranded)
        {
            var worst = master.Stranded.Index().MaxBy(group => group.Item.SolutionValue()).Index;
            if (!master.Price(1e-7, cancellation).Added)
            {
                var full = master
                    .Binding.Keys.CountBy(model.ArcName)
                    .OrderByDescending(link => link.Value)
                    .Take(Named)
                    .Select(link => link.Key);
                throw new BadInputException(
                    $"The network cannot carry the demand: {stranded:#,0.##} cannot arrive in time, "
                        + $"such as some of {model.Groups[worst].Name}. Full are {string.Join(", ", full)}."
                );
            }
        }

        Array.ForEach(master.Stranded, stranded => stranded.SetUb(0));
    }

    // Two readings are at odds when both had to move and the same travellers make up both.
    private List<ReadingCorrection> Explain(double[] values, PathDescent nearest)
    {
        var found = evidence.Zip(values, (reading, value) => new ReadingCorrection(reading, value, [])).ToList();
        var moved = found.ConvertAll(each => Math.Abs(each.Sds) > 0.5);
        var shared = found.ConvertAll(_ => new Dictionary<string, double>());
        foreach (var path in reconciled)
        {
            var touched = rows.TermsOf(path.Group, path.Arcs)
                .Select(term => term.Row)
                .Where(row => moved[row])
                .ToList();
            var rivals = touched
                .Select(row => (evidence[row].Name, Pull: Math.Abs(found[row].Sds)))
                .Concat(
                    path.Arcs.Where(nearest.IsFull)
                        .Select(arc => (Name: $"the capacity of {model.ArcName(arc)}", Pull: 1.0))
                )
                .ToList();
            foreach (var row in touched)
            {
                foreach (var (name, pull) in rivals.Where(rival => rival.Name != evidence[row].Name))
                {
                    shared[row][name] = shared[row].GetValueOrDefault(name) + (path.Flow * pull);
                }
            }
        }

        return
        [
            .. found.Zip(shared, (each, rivals) =>
                each with
                {
                    Against =
                    [
                        .. rivals.OrderByDescending(rival => rival.Value).Take(Named).Select(rival => rival.Key),
                    ],
                }
            ),
        ];
    }
}
