namespace StreamRouting.Analysis.Estimation;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>The range within which a measure must lie.</summary>
internal readonly record struct Band(double Least, double Most);

/// <summary>
/// One end of a bound: no flow goes below <paramref name="Proved"/>, and these flows by arc reach
/// <paramref name="Attained"/>.
/// </summary>
internal sealed record BoundSolution(double Proved, double Attained, double[] Flows, bool Converged);

/// <summary>
/// The least value of a measure over all flows that keep the readings within their bands. <see cref="PathDescent"/>
/// finds the paths and the proof, and a linear program over those paths finds a flow that keeps every constraint
/// exactly. While that program is small, its own duals generate the last paths, which makes the answer exact.
/// </summary>
/// <param name="Rows">The network and its readings.</param>
/// <param name="Bands">By reading.</param>
/// <param name="Start">A flow that lies within them.</param>
internal sealed record BoundSolver(EvidenceRows Rows, IReadOnlyList<Band> Bands, IReadOnlyList<PathFlow> Start)
{
    private const int SmallProgram = 1500;

    // A constraint that is broken by a few groups' worth is priced like the dearest arc.
    private const double Stiffness = 0.3;

    /// <summary>
    /// Stops when the two values differ by <paramref name="gap"/>, as a share of them or of the measure at the start.
    /// </summary>
    public BoundSolution Of(Measure measure, double gap, Action<double>? roundDone, CancellationToken cancellation)
    {
        var costs = measure.ByArc(Rows.Model.Graph.ArcCount);
        var usual = Math.Max(1, Start.Sum(path => path.Flow * path.Arcs.Sum(arc => Math.Abs(costs[arc]))));
        var stiffness =
            Stiffness * Math.Max(1e-9, costs.Max(Math.Abs)) / Rows.Model.Groups.Average(group => group.Size);
        var penalties = Rows.Evidence.Zip(Bands, (each, band) =>
            new QuadraticPenalty(band.Least, band.Most, stiffness * Math.Pow(Rows.UnitOf(each), 2), IsHard: true)
        );
        var descent = new PathDescent(Rows, penalties, stiffness, costs, Start);
        using var program = new PathProgram(Rows);
        program.Minimise(costs);
        program.Add(Start);
        foreach (var (row, band) in program.Rows.Zip(Bands))
        {
            row.SetBounds(band.Least, band.Most);
        }

        var proved = costs.Min() >= 0 ? 0 : double.NegativeInfinity;
        for (var aim = Math.Max(gap, 1e-3) / 2; ; aim /= 4)
        {
            double off;
            do
            {
                descent.Advance(cancellation);
                proved = Math.Max(proved, descent.LowerBound);
                off = (Math.Abs(descent.Objective - proved) + descent.Debt) / Scale(descent.Objective);
                roundDone?.Invoke(off);
            } while (off > aim && !descent.IsSpent);

            program.Add(descent.Paths);
            program.Limit(descent.IsFull);
            var attained = program.Solve(cancellation);
            var affordable = descent.IsSpent ? 10 * SmallProgram : SmallProgram;
            for (var added = true; added && !IsClose(attained) && program.PathCount < affordable; )
            {
                (var gain, added) = program.Price(gap * Scale(attained), cancellation);
                proved = Math.Max(proved, attained - gain);
                attained = added ? program.Solve(cancellation) : attained;
            }

            if (IsClose(attained) || descent.IsSpent)
            {
                return new BoundSolution(Math.Min(proved, attained), attained, program.Flows, IsClose(attained));
            }
        }

        double Scale(double value) => Math.Max(usual, Math.Abs(value));

        bool IsClose(double attained) => attained - proved <= gap * Scale(attained);
    }
}
