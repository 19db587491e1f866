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
/// direct. It adds the heading, and that a drive cannot be much faster than its roads allow. It is for one thread.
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
    private const double Beam = 15;

    private readonly LinkIndex index = new(network);
    private readonly DriveSearch search = new(network);

    public RoadNetwork Network => network;

    public ProbeLimits Limits => limits;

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
        var step = new Transitions(this, last, before, fix, candidates);
        step.Search();
        return step.Survivors();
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

    private double TransitionCost(Drive drive, double straight, double seconds, double detourMetres)
    {
        // Each of the two fixes has its own noise.
        var noise = limits.NoiseMetres * Math.Sqrt(2);
        if (drive.Metres <= 0)
        {
            return HalfSquare(drive.Metres / noise) - (drive.Metres / noise);
        }

        var tooFar = drive.Metres * Math.Max(0, 1 - (seconds * Speeding / drive.FreeFlowSeconds));
        return (Math.Abs(drive.Metres - straight) / detourMetres)
            + (tooFar > 0 ? Math.Log(1 + (2 * HalfSquare(tooFar / noise))) : 0);
    }

    /// <summary>It has no gap if it stays on one link.</summary>
    private readonly record struct Drive(double Metres, double FreeFlowSeconds, Gap? Gap);

    /// <summary>The likeliest way found so far to a candidate.</summary>
    private readonly record struct Arrival(double Cost, int Before, Gap? Gap);

    /// <summary>The ways from the states of one fix to the candidates of the next.</summary>
    private sealed class Transitions : IDriveTargets
    {
        private readonly MatchModel model;
        private readonly MatchState[] before;
        private readonly MatchState[] candidates;
        private readonly Arrival[] best;
        private readonly GeoPoint goal;
        private readonly LocalPlane plane;
        private readonly double seconds;
        private readonly double detourMetres;
        private readonly double reach;
        private double least = double.PositiveInfinity;

        public Transitions(MatchModel model, ProbeFix last, MatchState[] before, ProbeFix fix, MatchState[] candidates)
        {
            this.model = model;
            this.before = before;
            this.candidates = candidates;
            best = new Arrival[candidates.Length];
            Array.Fill(best, new Arrival(double.PositiveInfinity, -1, null));
            goal = fix.Position;
            plane = new LocalPlane(goal);
            seconds = (fix.Time - last.Time).TotalSeconds;
            detourMetres = DetourMetres + (DetourMetresPerSecond * seconds);
            var fastest = seconds * new Speed(ReadingValidator.MaxKph).MetresPerSecond;
            var furthest = (2 * Straight(last.Position, goal)) + (10 * seconds);
            reach = Math.Min(fastest, furthest) + (2 * model.Limits.SearchMetres);
        }

        public double WantedMetres { get; private set; } = double.PositiveInfinity;

        public void Search()
        {
            Span<DriveStart> starts = stackalloc DriveStart[before.Length];
            for (var at = 0; at < before.Length; at++)
            {
                // A cost is the drive less the straight line, so a start that lies further back is owed the difference.
                var from = before[at].Point;
                var link = model.Network[from.Link];
                var handicap = (before[at].Cost * detourMetres) - Straight(from.Place, goal);
                starts[at] = new DriveStart(from.Link, (1 - from.Along) * link.LengthMetres, handicap);
                for (var to = 0; to < candidates.Length; to++)
                {
                    if (Stays(from, candidates[to].Point))
                    {
                        var ahead = candidates[to].Point.Along - from.Along;
                        Offer(at, to, new Drive(ahead * link.LengthMetres, ahead * link.FreeFlowSeconds, Gap: null));
                    }
                }
            }

            model.search.Run(starts, candidates, goal, reach, this);
        }

        public void Reached(int start, LinkId target, Gap gap)
        {
            var from = before[start].Point;
            for (var at = 0; at < candidates.Length; at++)
            {
                if (candidates[at].Point.Link == target && candidates[at].Point is var to && !Stays(from, to))
                {
                    var first = model.Network[from.Link];
                    var last = model.Network[target];
                    var left = 1 - from.Along;
                    var metres = (left * first.LengthMetres) + gap.Metres + (to.Along * last.LengthMetres);
                    var time = (left * first.FreeFlowSeconds) + gap.FreeFlowSeconds + (to.Along * last.FreeFlowSeconds);
                    Offer(start, at, new Drive(metres, time, gap));
                }
            }
        }

        public MatchState[] Survivors()
        {
            var states = new List<MatchState>(best.Length);
            for (var at = 0; at < best.Length; at++)
            {
                if (best[at].Cost - least < Beam)
                {
                    var between = best[at].Gap is { } gap ? model.search.LinksOf(gap) : null;
                    states.Add(new MatchState(candidates[at].Point, best[at].Cost - least, best[at].Before, between));
                }
            }

            return [.. states];
        }

        // A drive of negative length is noise that puts a slow vehicle a little behind where it was.
        private bool Stays(in LinkPoint from, in LinkPoint to) =>
            from.Link == to.Link
            && (to.Along - from.Along) * model.Network[from.Link].LengthMetres > -model.Limits.MovedMetres;

        private void Offer(int from, int to, Drive drive)
        {
            var cost = before[from].Cost + candidates[to].Cost;
            if (drive.Metres > reach || cost >= best[to].Cost)
            {
                return;
            }

            var straight = Straight(before[from].Point.Place, candidates[to].Point.Place);
            cost += model.TransitionCost(drive, straight, seconds, detourMetres);
            if (cost >= best[to].Cost)
            {
                return;
            }

            best[to] = new Arrival(cost, from, drive.Gap);
            least = Math.Min(least, cost);
            WantedMetres = 0;
            for (var at = 0; at < best.Length; at++)
            {
                var room = Math.Min(best[at].Cost, least + Beam) - candidates[at].Cost;
                WantedMetres = Math.Max(WantedMetres, (room * detourMetres) + candidates[at].Point.Metres);
            }
        }

        private double Straight(GeoPoint from, GeoPoint to)
        {
            var (fromEast, fromNorth) = plane.ToMetres(from);
            var (toEast, toNorth) = plane.ToMetres(to);
            var east = toEast - fromEast;
            var north = toNorth - fromNorth;
            return Math.Sqrt((east * east) + (north * north));
        }
    }
}
