using Google.OrTools.Sat;
using StreamRouting.Analysis.Paths;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>A plan, and whether it was proved to be the best.</summary>
internal readonly record struct ExactSolution(List<Gene> Genes, bool Proved);

/// <summary>
/// The safest escape as an integer program over timed paths. A known plan bounds the answer, so only the paths that
/// would be as safe even alone are listed.
/// </summary>
internal static class ExactEscape
{
    public const int MaxPaths = 5000;

    // The solver takes whole numbers, so successes are told apart to about one part in a million.
    private const double Scale = 1e7;

    /// <summary>
    /// Null where there are too many paths. The plan is never worse than the known one, and is proved best unless
    /// effort ran out.
    /// </summary>
    /// <param name="network">Expanded for <see cref="EvacuationGoal.Safest"/>.</param>
    /// <param name="known">Any plan that gets everyone out.</param>
    /// <param name="effort">In the solver's own measure of work, which is about a second but the same on any
    /// machine.</param>
    /// <param name="cancellation">Stops the solver.</param>
    public static ExactSolution? Solve(
        TimeExpansion network,
        List<Gene> known,
        double effort,
        CancellationToken cancellation = default
    )
    {
        var bound = WorstRisk(network, known);
        if (PathsWithin(network, bound) is not { } paths)
        {
            return null;
        }

        var model = new CpModel();
        var worst = model.NewIntVar(0, (long)(Scale * bound) + 1000, "");
        var units = paths.ConvertAll(path => model.NewIntVar(0, path.Units, ""));
        foreach (var (source, supply) in network.Problem.Supplies.Index())
        {
            model.Add(LinearExpr.Sum(units.Where((_, at) => paths[at].Supply == source)) == supply.Units);
        }

        var risks = paths
            .Zip(units)
            .SelectMany(path => path.First.Cells, (path, cell) => (Cell: cell, Units: path.Second))
            .GroupBy(use => use.Cell, use => use.Units)
            .ToDictionary(uses => uses.Key, uses => RiskOf(model, network.PassageOf(uses.Key), LinearExpr.Sum(uses)));
        foreach (var (path, sent) in paths.Zip(units))
        {
            var used = model.NewBoolVar("");
            model.Add(sent == 0).OnlyEnforceIf(used.Not());
            model.Add(LinearExpr.Sum(path.Cells.Select(cell => risks[cell])) <= worst).OnlyEnforceIf(used);
        }

        model.Minimize(worst);
        using var solver = new CpSolver
        {
            StringParameters = FormattableString.Invariant($"num_workers:1 max_deterministic_time:{effort}"),
        };
        using var interruption = cancellation.Register(solver.StopSearch);
        cancellation.ThrowIfCancellationRequested();
        var status = solver.Solve(model);
        cancellation.ThrowIfCancellationRequested();
        if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible))
        {
            return new ExactSolution(known, false);
        }

        // On a tie the known plan stands, since it has also cared about time.
        List<Gene> found =
        [
            .. paths
                .Zip(units, (path, sent) => path with { Units = (int)solver.Value(sent) })
                .Where(gene => gene.Units > 0),
        ];
        return new ExactSolution(
            WorstRisk(network, found) < bound - 1e-9 ? found : known,
            status == CpSolverStatus.Optimal
        );
    }

    private static double WorstRisk(TimeExpansion network, List<Gene> genes) =>
        -Math.Log(network.Problem.Successes(network.PlanOf(genes)).DefaultIfEmpty(1).Min());

    // The risk steps up each time that the load passes a possible capacity.
    private static LinearExprBuilder RiskOf(CpModel model, ArcDistribution passage, LinearExpr load)
    {
        var risk = LinearExpr.NewBuilder().Add((long)Math.Round(Scale * passage.Risk(1)));
        model.Add(load <= (long)passage.Capacity.Max);
        foreach (
            var level in passage.Capacity.Values[..^1].ToArray().Where(level => level > 0).Select(level => (int)level)
        )
        {
            var passed = model.NewBoolVar("");
            model.Add(load <= level).OnlyEnforceIf(passed.Not());
            risk.AddTerm(passed, (long)Math.Round(Scale * (passage.Risk(level + 1) - passage.Risk(level))));
        }

        return risk;
    }

    // Each path comes with the most that its supply could send along it.
    private static List<Gene>? PathsWithin(TimeExpansion network, double bound)
    {
        var paths = new List<Gene>();
        var open = new Stack<(int Source, int Vertex, double Risk, PathLabel? Prefix)>();
        for (var source = 0; source < network.Sink; source++)
        {
            open.Push((source, source, 0, null));
        }

        while (paths.Count <= MaxPaths && open.TryPop(out var at))
        {
            if (at.Vertex == network.Sink)
            {
                paths.Add(new Gene(at.Source, PathLabel.ArcsOf(at.Prefix), network.Problem.Supplies[at.Source].Units));
            }

            foreach (var cell in network.Graph.ArcsFrom(at.Vertex))
            {
                var head = network.Graph.Heads[cell];
                var risk = at.Risk + network.Price(cell, 1);
                if (
                    risk + network.ToGo[head]
                    <= bound + (4 * TimeExpansion.RiskPerArc * (network.Problem.LastStep + 1))
                )
                {
                    open.Push((at.Source, head, risk, new PathLabel(cell, at.Prefix)));
                }
            }
        }

        return paths.Count <= MaxPaths ? paths : null;
    }
}
