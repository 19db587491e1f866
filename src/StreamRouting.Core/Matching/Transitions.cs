using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>The ways from the states of one fix to the candidates of the next.</summary>
internal sealed class Transitions : IDriveTargets
{
    /// <summary>
    /// A detour of this much, and so much more for each second between the fixes, is e times less likely.
    /// </summary>
    private const double DetourMetres = 15;
    private const double DetourMetresPerSecond = 1.5;

    /// <summary>How many times the free-flow speed a vehicle may make before that counts against the road.</summary>
    private const double Speeding = 1.3;

    /// <summary>States this much costlier than the best cannot recover.</summary>
    private const double Beam = 15;

    private readonly RoadNetwork network;
    private readonly ProbeLimits limits;
    private readonly MatchState[] before;
    private readonly MatchState[] candidates;
    private readonly Arrival[] best;
    private readonly GeoPoint goal;
    private readonly LocalPlane plane;
    private readonly double seconds;
    private readonly double detourMetres;
    private readonly double reach;
    private double least = double.PositiveInfinity;
    private bool isTooFast;

    public Transitions(
        RoadNetwork network,
        ProbeLimits limits,
        ProbeFix last,
        MatchState[] before,
        ProbeFix fix,
        MatchState[] candidates
    )
    {
        this.network = network;
        this.limits = limits;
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
        reach = Math.Min(fastest, furthest) + (2 * limits.SearchMetres);
    }

    public double WantedMetres { get; private set; } = double.PositiveInfinity;

    public MatchStep Find(DriveSearch search)
    {
        Span<DriveStart> starts = stackalloc DriveStart[before.Length];
        for (var at = 0; at < before.Length; at++)
        {
            // A cost is the drive less the straight line, so a start that lies further back is owed the difference.
            var from = before[at].Point;
            var link = network[from.Link];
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

        search.Run(starts, candidates, goal, reach, this);
        return Survivors(search);
    }

    public void Reached(int start, LinkId target, Gap gap)
    {
        var from = before[start].Point;
        for (var at = 0; at < candidates.Length; at++)
        {
            if (candidates[at].Point.Link == target && candidates[at].Point is var to && !Stays(from, to))
            {
                var first = network[from.Link];
                var last = network[target];
                var left = 1 - from.Along;
                var metres = (left * first.LengthMetres) + gap.Metres + (to.Along * last.LengthMetres);
                var time = (left * first.FreeFlowSeconds) + gap.FreeFlowSeconds + (to.Along * last.FreeFlowSeconds);
                Offer(start, at, new Drive(metres, time, gap));
            }
        }
    }

    private MatchStep Survivors(DriveSearch search)
    {
        var states = new List<MatchState>(best.Length);
        for (var at = 0; at < best.Length; at++)
        {
            if (best[at].Cost - least < Beam)
            {
                var between = best[at].Gap is { } gap ? search.LinksOf(gap) : null;
                states.Add(new MatchState(candidates[at].Point, best[at].Cost - least, best[at].Before, between));
            }
        }

        return new MatchStep([.. states], least, isTooFast);
    }

    // A drive of negative length is noise that puts a slow vehicle a little behind where it was.
    private bool Stays(in LinkPoint from, in LinkPoint to) =>
        from.Link == to.Link && (to.Along - from.Along) * network[from.Link].LengthMetres > -limits.MovedMetres;

    private void Offer(int from, int to, Drive drive)
    {
        var cost = before[from].Cost + candidates[to].Cost;
        if (drive.Metres > reach || cost >= best[to].Cost)
        {
            return;
        }

        var straight = Straight(before[from].Point.Place, candidates[to].Point.Place);
        cost += CostOf(drive, straight);
        if (cost >= best[to].Cost)
        {
            return;
        }

        best[to] = new Arrival(cost, from, drive.Gap);
        if (cost < least)
        {
            least = cost;
            isTooFast = drive.FreeFlowSeconds > seconds * Speeding;
        }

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

    private double CostOf(Drive drive, double straight)
    {
        // Each of the two fixes has its own noise.
        var noise = limits.NoiseMetres * Math.Sqrt(2);
        if (drive.Metres <= 0)
        {
            return MatchModel.HalfSquare(drive.Metres / noise) - (drive.Metres / noise);
        }

        var tooFar = drive.Metres * Math.Max(0, 1 - (seconds * Speeding / drive.FreeFlowSeconds));
        return (Math.Abs(drive.Metres - straight) / detourMetres)
            + (tooFar > 0 ? Math.Log(1 + (2 * MatchModel.HalfSquare(tooFar / noise))) : 0);
    }

    /// <summary>It has no gap if it stays on one link.</summary>
    private readonly record struct Drive(double Metres, double FreeFlowSeconds, Gap? Gap);

    /// <summary>The likeliest way found so far to a candidate.</summary>
    private readonly record struct Arrival(double Cost, int Before, Gap? Gap);
}
