using MathNet.Numerics.Distributions;
using StreamRouting.Core;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// A stretch of the day in minutes from midnight, with the mean and sd of its demand as multiples of the table's.
/// </summary>
internal readonly record struct DemandSlot(int From, int To, double Mean, double Sd);

/// <summary>
/// Travel-time distributions from a model alone, after Owais and Alshehri: draw the demand, solve its equilibrium, note
/// every link's time, and repeat.
/// </summary>
internal sealed record DemandSimulation(AssignmentProblem Problem, IReadOnlyList<DemandSlot> Slots)
{
    /// <summary>Links × slots × draws.</summary>
    public const long MaxTimes = 500_000_000;

    // Draws are solved in runs of a fixed length, so that the result does not depend on the number of threads.
    private const int DrawsPerRun = 100;

    /// <summary>A made-up working day with two peaks, for a table of demand that describes the busiest hour.</summary>
    public static IReadOnlyList<DemandSlot> UsualDay { get; } =
    [
        .. new[]
        {
            10,
            7,
            6,
            7,
            14,
            35,
            68,
            95,
            90,
            70,
            64,
            67,
            71,
            72,
            79,
            90,
            97,
            100,
            78,
            57,
            44,
            36,
            26,
            17,
        }.Select((percent, hour) => new DemandSlot(60 * hour, 60 * (hour + 1), percent / 100.0, percent / 1000.0)),
    ];

    public int Draws { get; init; } = 1000;

    /// <summary>The sd of each pair's own demand, over its mean in the slot.</summary>
    public double PairSpread { get; init; } = 0.2;

    public double Gap { get; init; } = 1e-4;

    public int Seed { get; init; } = 1;

    public SimulatedTimes Run(Action<double>? shareDone = null, CancellationToken cancellation = default)
    {
        if ((long)Problem.Links.Length * Slots.Count * Draws > MaxTimes)
        {
            throw new BadInputException(
                $"Links × slots × draws may be at most {MaxTimes:N0}, "
                    + $"which allows {MaxTimes / Problem.Links.Length / Slots.Count:N0} draws here."
            );
        }

        var start = new EquilibriumSolver(Problem);
        start.Solve(Gap, null, cancellation);
        var minutes = Array.ConvertAll(Problem.Links, _ => new float[Slots.Count * Draws]);
        var runs = (Draws + DrawsPerRun - 1) / DrawsPerRun;
        var seeder = new Random(Seed);
        var done = 0;
        var seeds = Enumerable.Range(0, Slots.Count * runs).Select(_ => seeder.Next()).ToArray();
        var gaps = new double[Slots.Count * runs];
        ParallelJobs.For(
            seeds.Length,
            inParallel: true,
            job =>
            {
                var solver = new EquilibriumSolver(Problem) { InParallel = false };
                solver.StartFrom(start);
                var slot = job / runs;
                var draw = job % runs * DrawsPerRun;
                foreach (
                    var volumes in Demands(Slots[slot], Math.Min(DrawsPerRun, Draws - draw), new Random(seeds[job]))
                )
                {
                    solver.SetDemand(volumes);
                    gaps[job] = Math.Max(gaps[job], solver.Solve(Gap, null, cancellation));
                    for (var link = 0; link < minutes.Length; link++)
                    {
                        minutes[link][(slot * Draws) + draw] = (float)
                            Problem.Links[link].Time(solver.Loads.Flows[link]);
                    }

                    draw++;
                    shareDone?.Invoke(Interlocked.Increment(ref done) / (double)minutes[0].Length);
                }
            },
            cancellation
        );
        return new SimulatedTimes(this, minutes, gaps.Max());
    }

    // The draws come in order of their total, so that each equilibrium starts close to the last.
    private IEnumerable<double[]> Demands(DemandSlot slot, int count, Random random)
    {
        var volumes = new double[Problem.Pairs.Length];
        foreach (var level in Enumerable.Range(0, count).Select(_ => Normal.Sample(random, slot.Mean, slot.Sd)).Order())
        {
            Normal.Samples(random, volumes, level, PairSpread * slot.Mean);
            for (var pair = 0; pair < volumes.Length; pair++)
            {
                volumes[pair] = Math.Max(0, volumes[pair] * Problem.Pairs[pair].Volume);
            }

            yield return volumes;
        }
    }
}
