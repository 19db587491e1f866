using Google.OrTools.LinearSolver;

namespace StreamRouting.Analysis;

/// <summary>
/// A minimisation that is changed a little and solved again, many times. The native solver loads with the first.
/// </summary>
internal sealed class LinearProgram : IDisposable
{
    private readonly Solver solver = Solver.CreateSolver("GLOP");
    private readonly MPSolverParameters parameters = new();
    private readonly Objective objective;

    public LinearProgram()
    {
        // Presolve would throw away the last basis, which is nearly right.
        parameters.SetIntegerParam(
            MPSolverParameters.IntegerParam.PRESOLVE,
            (int)MPSolverParameters.PresolveValues.PRESOLVE_OFF
        );
        objective = solver.Objective();
    }

    public Variable AddVariable(double most = double.PositiveInfinity, double cost = 0)
    {
        var variable = solver.MakeNumVar(0, most, "");
        SetCost(variable, cost);
        return variable;
    }

    public Constraint AddRow(double least, double most) => solver.MakeConstraint(least, most);

    public void SetCost(Variable variable, double cost) => objective.SetCoefficient(variable, cost);

    public void ClearCosts() => objective.Clear();

    /// <summary>
    /// Gives the least cost. Callers keep their programs feasible and bounded. Read values before the next change.
    /// </summary>
    public double Solve(CancellationToken cancellation)
    {
        using var interruption = cancellation.Register(() => solver.InterruptSolve());
        var status = solver.Solve(parameters);
        if (status != Solver.ResultStatus.OPTIMAL && !cancellation.IsCancellationRequested)
        {
            // A basis that has been carried through many changes can lose its accuracy.
            status = solver.Solve();
        }

        cancellation.ThrowIfCancellationRequested();
        return status == Solver.ResultStatus.OPTIMAL
            ? objective.Value()
            : throw new InvalidOperationException(
                $"The linear solver ended as {status}. The inputs may differ too much in size."
            );
    }

    public void Dispose()
    {
        parameters.Dispose();
        solver.Dispose();
    }
}
