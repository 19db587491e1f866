namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// The equilibrium with each link of a bridge held to a capacity, and the toll in minutes that would hold it there.
/// </summary>
internal sealed record MeteredPoint(double Capacity, double Toll, FlowSummary Summary, double[] Flows);

/// <summary>A link whose closing would lower the mean cost of a trip, and by how many minutes.</summary>
internal sealed record HarmfulLink(int Link, double Flow, double Saving);

/// <summary>
/// Whether opening links makes trips dearer, after List et al. It starts from a solved, open network, and leaves that
/// as it is.
/// </summary>
internal sealed class BraessCheck(EquilibriumSolver open, double gap, CancellationToken cancellation = default)
{
    private const int MaxTollUpdates = 200;

    private AssignmentProblem Problem => open.Problem;

    /// <summary>Changes in a trip's cost below this are the solver's own.</summary>
    public double Noise { get; } = Math.Max(1e-6, 100 * gap) * FlowSummary.Of(open).MeanCost;

    /// <summary>Evenly spaced from nothing up to the capacity that no longer binds.</summary>
    public double[] Capacities(IReadOnlyList<int> bridge, int steps) =>
        [
            .. Enumerable
                .Range(0, steps + 1)
                .Select(step => bridge.Max(link => open.Loads.Flows[link]) * step / steps)
                .Distinct(),
        ];

    /// <exception cref="Core.BadInputException">Some pair has no way round the bridge.</exception>
    public List<MeteredPoint> Sweep(
        IReadOnlyList<int> bridge,
        IReadOnlyList<double> capacities,
        Action<double>? shareDone = null
    )
    {
        var solver = Copy(inParallel: true);
        var points = new List<MeteredPoint>();
        foreach (var capacity in capacities.Order())
        {
            var toll =
                capacity > 0
                    ? Meter(solver, bridge, capacity, points.LastOrDefault()?.Toll ?? 0)
                    : Shut(solver, bridge);
            points.Add(new MeteredPoint(capacity, toll, FlowSummary.Of(solver), [.. solver.Loads.Flows]));
            shareDone?.Invoke(points.Count / (double)capacities.Count);
        }

        return points;
    }

    /// <summary>
    /// Closes each link in turn, unless it is empty or some pair depends on it. The most harmful comes first.
    /// </summary>
    public List<HarmfulLink> Screen(Action<double>? shareDone = null)
    {
        var mean = FlowSummary.Of(open).MeanCost;
        var savings = new double[Problem.Links.Length];
        var done = 0;
        ParallelJobs.For(
            savings.Length,
            inParallel: true,
            link =>
            {
                if (open.Loads.Flows[link] > 0 && Problem.Unroutable([link], cancellation).Count == 0)
                {
                    var solver = Copy(inParallel: false);
                    solver.Close(link);
                    solver.Solve(gap, null, cancellation);
                    savings[link] = mean - FlowSummary.Of(solver).MeanCost;
                }

                shareDone?.Invoke(Interlocked.Increment(ref done) / (double)savings.Length);
            },
            cancellation
        );
        return
        [
            .. savings
                .Select((saving, link) => new HarmfulLink(link, open.Loads.Flows[link], saving))
                .Where(link => link.Saving > Noise)
                .OrderByDescending(link => link.Saving),
        ];
    }

    private EquilibriumSolver Copy(bool inParallel)
    {
        var solver = new EquilibriumSolver(Problem, open.GuidedShare) { InParallel = inParallel };
        solver.StartFrom(open);
        return solver;
    }

    // Gives the most that anyone would save by being let through alone.
    private double Shut(EquilibriumSolver solver, IReadOnlyList<int> bridge)
    {
        bridge.ToList().ForEach(solver.Close);
        solver.Solve(gap, null, cancellation);
        var driver = open.GuidedShare < 1 ? UserClass.Selfish : UserClass.Guided;
        var without = Problem.LeastCosts(solver.Loads.Costs(driver), cancellation);
        bridge.ToList().ForEach(link => solver.Loads.SetMeter(link, null));
        var saving = without
            .Zip(Problem.LeastCosts(solver.Loads.Costs(driver), cancellation), (shut, through) => shut - through)
            .Max();
        return driver == UserClass.Selfish ? saving : saving / (Problem.Links[bridge[0]].Power + 1);
    }

    // The method of multipliers: the wait at each meter becomes its toll, until the flow is at the limit or the toll is
    // nothing.
    private double Meter(EquilibriumSolver solver, IReadOnlyList<int> bridge, double capacity, double toll)
    {
        var scale = Math.Max(capacity, bridge.Max(link => open.Loads.Flows[link]));
        var stiffness = Math.Max(FlowSummary.Of(open).MeanCost, 1e-9) / scale;
        var tolls = bridge.Select(_ => toll).ToArray();
        var before = double.PositiveInfinity;
        for (var update = 0; update < MaxTollUpdates; update++)
        {
            var meters = Array.ConvertAll(tolls, each => new LinkMeter(capacity, each, stiffness));
            foreach (var (link, meter) in bridge.Zip(meters))
            {
                solver.Loads.SetMeter(link, meter);
            }

            solver.Solve(gap, null, cancellation);
            tolls = [.. bridge.Zip(meters, (link, meter) => meter.Wait(solver.Loads.Flows[link]))];
            var error = tolls.Zip(meters, (wait, meter) => Math.Abs(wait - meter.Toll) / stiffness).Max();
            if (error <= Math.Max(1e-7, 10 * gap) * scale)
            {
                break;
            }

            // A stiffer meter settles in fewer updates, but makes each equilibrium harder.
            stiffness = error > before / 2 && update < 20 ? 2 * stiffness : stiffness;
            before = error;
        }

        return tolls.Max();
    }
}
