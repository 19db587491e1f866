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

/// <summary>
/// The hidden Markov model, after Newson and Krumm (2009): a fix is likely near its road, and a drive is likely to be
/// direct. It adds the heading, and that a drive cannot be much faster than its roads allow.
/// </summary>
internal sealed class MatchModel(RoadNetwork network, ProbeLimits limits)
{
    private const int MaxCandidates = 16;
    private const double HeadingNoiseDegrees = 30;
    private const double MostHeadingCost = 8;

    /// <summary>Below this, a receiver's heading is noise.</summary>
    private const double SlowestKphWithHeading = 5;

    /// <summary>
    /// A detour of this much, and so much more for each second between the fixes, is e times less likely.
    /// </summary>
    private const double DetourMetres = 15;
    private const double DetourMetresPerSecond = 1.5;

    /// <summary>How many times the free-flow speed a vehicle may make before that counts against the road.</summary>
    private const double Speeding = 1.3;

    /// <summary>States this much costlier than the best cannot recover.</summary>
    private const double Beam = 25;

    private readonly LinkIndex index = new(network);
    private readonly RoadSearch search = new(network);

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
    public MatchState[] Advance(ProbeFix last, MatchState[] before, ProbeFix fix, MatchState[] candidates)
    {
        var seconds = (fix.Time - last.Time).TotalSeconds;
        var straight = last.Position.MetresTo(fix.Position);
        var reach =
            Math.Min(seconds * new Speed(ReadingValidator.MaxKph).MetresPerSecond, (2 * straight) + (10 * seconds))
            + (2 * limits.SearchMetres);
        var best = Array.ConvertAll(candidates, state => state with { Cost = double.PositiveInfinity });
        foreach (var (at, from) in before.Index())
        {
            var link = network[from.Point.Link];
            search.From(from.Point.Link, reach - ((1 - from.Point.Along) * link.LengthMetres));
            for (var to = 0; to < candidates.Length; to++)
            {
                var point = candidates[to].Point;
                var drive = DriveBetween(from.Point, point);
                var cost =
                    from.Cost
                    + candidates[to].Cost
                    + TransitionCost(drive, from.Point.Place.MetresTo(point.Place), seconds);
                if (drive.Metres <= reach && cost < best[to].Cost)
                {
                    best[to] = new MatchState(point, cost, at, drive.Gap is { } gap ? search.LinksOf(gap) : null);
                }
            }
        }

        var least = best.Min(state => state.Cost);
        return
        [
            .. best.Where(state => state.Cost - least < Beam).Select(state => state with { Cost = state.Cost - least }),
        ];
    }

    private static double HalfSquare(double deviations) => deviations * deviations / 2;

    private double EmissionCost(ProbeFix fix, LinkPoint point)
    {
        var heading = fix
            is { Heading: >= 0 and <= 360 and var degrees, Speed: null or { Kph: >= SlowestKphWithHeading } }
            ? Math.Min(MostHeadingCost, HalfSquare(Bearings.Between(degrees, point.Bearing) / HeadingNoiseDegrees))
            : 0;
        return HalfSquare(point.Metres / limits.NoiseMetres) + heading;
    }

    // A drive of negative length is noise that puts a slow vehicle a little behind where it was.
    private Drive DriveBetween(LinkPoint from, LinkPoint to)
    {
        var first = network[from.Link];
        var last = network[to.Link];
        var ahead = to.Along - from.Along;
        if (from.Link == to.Link && ahead * first.LengthMetres > -limits.MovedMetres)
        {
            return new Drive(ahead * first.LengthMetres, ahead * first.FreeFlowSeconds, Gap: null);
        }

        var gap = search.GapTo(to.Link);
        var metres = ((1 - from.Along) * first.LengthMetres) + gap.Metres + (to.Along * last.LengthMetres);
        var seconds =
            ((1 - from.Along) * first.FreeFlowSeconds) + gap.FreeFlowSeconds + (to.Along * last.FreeFlowSeconds);
        return new Drive(metres, seconds, gap);
    }

    private double TransitionCost(Drive drive, double straight, double seconds)
    {
        // Each of the two fixes has its own noise.
        var noise = limits.NoiseMetres * Math.Sqrt(2);
        if (drive.Metres <= 0)
        {
            return HalfSquare(drive.Metres / noise) - (drive.Metres / noise);
        }

        var tooFar = drive.Metres * Math.Max(0, 1 - (seconds * Speeding / drive.FreeFlowSeconds));
        return (Math.Abs(drive.Metres - straight) / (DetourMetres + (DetourMetresPerSecond * seconds)))
            + Math.Log(1 + Math.Pow(tooFar / noise, 2));
    }

    /// <summary>It has no gap if it stays on one link.</summary>
    private readonly record struct Drive(double Metres, double FreeFlowSeconds, Gap? Gap);
}
