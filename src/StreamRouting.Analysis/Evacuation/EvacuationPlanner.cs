using StreamRouting.Core;

namespace StreamRouting.Analysis.Evacuation;

internal enum EvacuationMethod
{
    /// <summary>The exact safest escape where the problem is small, and otherwise SEscape.</summary>
    Safest,
    Sescape,
    Exact,
    Quickest,
    GaSafest,
    GaQuickest,
    NoisyGa,
    MulticriteriaGa,
}

/// <summary>Convoys, the method that gave them, and whether they are proved best for its goal.</summary>
internal sealed record EvacuationPlan(List<Convoy> Convoys, EvacuationMethod Method, bool ProvedBest);

/// <summary>
/// Runs one of the methods. All start from a plain flow, which also finds out whether any plan exists.
/// </summary>
internal sealed record EvacuationPlanner(EvacuationProblem Problem)
{
    // In the integer solver's seconds of work.
    private const double ShortEffort = 3;
    private const double LongEffort = 120;

    public int Generations { get; init; } = 100;

    public int Seed { get; init; } = 1;

    /// <exception cref="BadInputException">Not everyone can get out, or the exact method cannot cope.</exception>
    public EvacuationPlan Plan(
        EvacuationMethod method,
        Action<string, double?>? report = null,
        CancellationToken cancellation = default
    )
    {
        var safest =
            method
            is EvacuationMethod.Safest
                or EvacuationMethod.Sescape
                or EvacuationMethod.Exact
                or EvacuationMethod.GaSafest;
        var network = new TimeExpansion(Problem, safest ? EvacuationGoal.Safest : EvacuationGoal.Quickest);
        report?.Invoke("Sending", null);
        var flow = safest
            ? new AugmentingFlow(network).Solve(share => report?.Invoke("Sending", share), cancellation)
            : QuickestFlow.Solve(network, cancellation);
        var genetic = new GeneticPlanner(network, flow)
        {
            Generations = Generations,
            Seed = Seed,
            ShareDone = share => report?.Invoke("Breeding", share),
            Cancellation = cancellation,
        };
        report?.Invoke("Improving", null);
        return method switch
        {
            EvacuationMethod.Quickest => new(network.PlanOf(flow), method, true),
            EvacuationMethod.GaSafest or EvacuationMethod.GaQuickest => new(genetic.Plain(), method, false),
            EvacuationMethod.NoisyGa => new(genetic.Noisy(), method, false),
            EvacuationMethod.MulticriteriaGa => new(genetic.Multicriteria(), method, false),
            EvacuationMethod.Sescape => new(network.PlanOf(flow), method, false),
            EvacuationMethod.Exact => Exact(LongEffort)
                ?? throw new BadInputException(
                    $"The exact method takes at most {ExactEscape.MaxPaths:N0} timed routes, and more could "
                        + "be in the best plan."
                ),
            _ => Exact(ShortEffort) ?? new(network.PlanOf(flow), EvacuationMethod.Sescape, false),
        };

        EvacuationPlan? Exact(double effort) =>
            ExactEscape.Solve(network, flow, effort, cancellation) is var (genes, proved)
                ? new(
                    network.PlanOf(genes),
                    proved || genes != flow ? EvacuationMethod.Exact : EvacuationMethod.Sescape,
                    proved
                )
                : null;
    }
}
