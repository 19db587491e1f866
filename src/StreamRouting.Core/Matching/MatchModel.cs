using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>
/// One place on the network at which a fix may have been taken, with the likeliest way of getting there.
/// </summary>
/// <param name="Point">The place.</param>
/// <param name="Cost">The negative log likelihood of the best trail that ends here.</param>
/// <param name="Before">Which state of the previous fix that trail comes from.</param>
/// <param name="Between">The whole links driven in between; null if the vehicle stayed on its link.</param>
internal readonly record struct MatchState(LinkPoint Point, double Cost, int Before = -1, LinkId[]? Between = null);

/// <summary>The states of a fix, given the fixes before it.</summary>
/// <param name="States">None if no road leads to it in time.</param>
/// <param name="Cost">What it adds to the cost of the best trail.</param>
/// <param name="IsTooFast">Whether that trail gets here much faster than its roads allow.</param>
internal readonly record struct MatchStep(MatchState[] States, double Cost = 0, bool IsTooFast = false);

/// <summary>
/// The hidden Markov model, after Newson and Krumm (2009): a fix is likely near its road, and a drive is likely to be
/// direct. It adds the heading, and that a drive cannot be much faster than its roads allow. It is for one thread.
/// </summary>
internal sealed class MatchModel(RoadNetwork network, ProbeLimits limits)
{
    private const int MaxCandidates = 16;
    private const double HeadingNoiseDegrees = 30;
    private const double MostHeadingCost = 8;

    /// <summary>Below this, a receiver's heading is noise.</summary>
    private const double SlowestKphWithHeading = 5;

    private readonly LinkIndex index = new(network);
    private readonly DriveSearch search = new(network);

    /// <summary>The states of a fix taken alone. There are none if it is off the network.</summary>
    public MatchState[] Candidates(ProbeFix fix) =>
        !fix.Position.IsOnEarth
            ? []
            :
            [
                .. index
                    .Near(fix.Position, limits.SearchMetres)
                    .Select(point => new MatchState(point, EmissionCost(fix, point)))
                    .OrderBy(state => state.Cost)
                    .Take(MaxCandidates),
            ];

    /// <summary>
    /// One step of Viterbi's algorithm. It gives no states if no road leads from the last fix to this one in time.
    /// </summary>
    public MatchStep Advance(ProbeFix last, MatchState[] before, ProbeFix fix, MatchState[] candidates) =>
        new Transitions(network, limits, last, before, fix, candidates).Find(search);

    /// <summary>The likeliest of each fix's states, found by going back from the last.</summary>
    public static MatchState[] Likeliest(IReadOnlyList<MatchState[]> steps)
    {
        var best = new MatchState[steps.Count];
        best[^1] = steps[^1].MinBy(state => state.Cost);
        for (var at = steps.Count - 2; at >= 0; at--)
        {
            best[at] = steps[at][best[at + 1].Before];
        }

        return best;
    }

    /// <summary>The cost of a normal error.</summary>
    public static double HalfSquare(double deviations) => deviations * deviations / 2;

    private double EmissionCost(ProbeFix fix, LinkPoint point)
    {
        var heading = fix
            is { Heading: >= 0 and <= 360 and var degrees, Speed: null or { Kph: >= SlowestKphWithHeading } }
            ? Math.Min(MostHeadingCost, HalfSquare(Bearings.Between(degrees, point.Bearing) / HeadingNoiseDegrees))
            : 0;
        return HalfSquare(point.Metres / limits.NoiseMetres) + heading;
    }
}
