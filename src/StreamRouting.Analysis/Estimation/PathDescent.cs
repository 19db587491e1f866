using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Estimation;

/// <summary>
/// Minimises a linear cost plus springs on the readings, over all paths and within the capacities. It is Frank and
/// Wolfe's method with the slow tail taken out: each round finds every group's steepest path, and then levels the
/// slopes of the paths in use. Its prices move smoothly, where those of a simplex jump, so it finds the right paths in
/// far less time. It keeps the constraints only nearly, but its lower bound is rigorous.
/// </summary>
internal sealed class PathDescent
{
    private const int Passes = 10;
    private const int Batches = 6;
    private const int RoundsEach = 3;
    private const int MaxAdvances = 200;

    private readonly EvidenceRows rows;
    private readonly double[] costs;
    private readonly List<Column>[] columns;
    private readonly int[][] batches;

    // The readings come first in these, and then the arcs.
    private readonly QuadraticPenalty[] penalties;
    private readonly double[] change;
    private int advances;

    /// <param name="rows">The network and its readings.</param>
    /// <param name="readings">A spring for each.</param>
    /// <param name="stiffness">Of the springs that hold the capacities.</param>
    /// <param name="costs">By arc.</param>
    /// <param name="start">Flows that carry every group.</param>
    public PathDescent(
        EvidenceRows rows,
        IEnumerable<QuadraticPenalty> readings,
        double stiffness,
        double[] costs,
        IEnumerable<PathFlow> start
    )
    {
        var groups = rows.Model.Groups;
        penalties =
        [
            .. readings,
            .. rows.Model.Capacities.Select(capacity => new QuadraticPenalty(
                double.NegativeInfinity,
                capacity,
                stiffness,
                IsHard: true
            )),
        ];
        this.rows = rows;
        this.costs = costs;
        change = new double[penalties.Length];
        columns = [.. groups.Select(_ => new List<Column>())];
        batches =
        [
            .. Enumerable
                .Range(0, groups.Count)
                .OrderBy(group => groups[group].Destination)
                .Chunk((groups.Count + Batches - 1) / Batches),
        ];
        foreach (var (group, arcs, flow) in start)
        {
            Move(Add(group, arcs), flow);
        }
    }

    /// <summary>No flow that keeps the constraints has a lower objective.</summary>
    public double LowerBound { get; private set; } = double.NegativeInfinity;

    /// <summary>The cost and the soft springs' energy.</summary>
    public double Objective { get; private set; }

    /// <summary>What keeping the constraints exactly would add to the objective, at their present prices.</summary>
    public double Debt { get; private set; }

    /// <summary>Whether it has had all the rounds that are worth having.</summary>
    public bool IsSpent => advances >= MaxAdvances;

    public IEnumerable<PathFlow> Paths =>
        columns.SelectMany((ofGroup, group) => ofGroup.Select(column => new PathFlow(group, column.Arcs, column.Flow)));

    public double ValueOf(int reading) => penalties[reading].Value;

    public bool IsFull(int arc) => penalties[rows.Evidence.Count + arc].Pull > 0;

    /// <summary>A few rounds, after which the bound, the objective and the debt are up to date.</summary>
    public void Advance(CancellationToken cancellation)
    {
        // Groups that are priced together all make for the same bargain, so most rounds price them a batch at a time.
        for (var round = 0; round < RoundsEach; round++)
        {
            foreach (var batch in batches)
            {
                Price(batch, cancellation);
                Array.ForEach(batch, group => Level(columns[group]));
            }

            Settle(cancellation);
            foreach (ref var spring in penalties.AsSpan())
            {
                spring.Tighten();
            }
        }

        Settle(cancellation);
        var bound = Price([.. Enumerable.Range(0, columns.Length)], cancellation);
        Objective = columns.Sum(ofGroup => ofGroup.Sum(column => column.Cost * column.Flow));
        Debt = 0;
        foreach (ref var spring in penalties.AsSpan())
        {
            bound -= spring.Conjugate;
            Objective += spring.IsHard ? 0 : spring.Pull * spring.Miss / 2;
            Debt += spring.IsHard ? Math.Abs(spring.Pull * spring.Miss) : 0;
        }

        LowerBound = Math.Max(LowerBound, bound);
        advances++;
    }

    private void Settle(CancellationToken cancellation)
    {
        for (var pass = 0; pass < Passes; pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.ForEach(columns, Level);
        }
    }

    // Gives each group its steepest path, and returns what all would pay on those.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Price(int[] groups, CancellationToken cancellation)
    {
        var count = rows.Evidence.Count;
        var priced = new double[costs.Length];
        var total = 0.0;
        for (var arc = 0; arc < priced.Length; arc++)
        {
            priced[arc] = costs[arc] + penalties[count + arc].Pull;
        }

        var cheapest = rows.Cheapest(groups, priced, penalties.Take(count).Select(spring => spring.Pull), cancellation);
        foreach (var group in groups)
        {
            var (cost, arcs) = cheapest[group];
            total += cost * rows.Model.Groups[group].Size;
            columns[group].RemoveAll(column => column.Flow <= 0);
            if (!columns[group].Exists(column => SlopeOf(column) <= cost + 1e-12))
            {
                Add(group, arcs!);
            }
        }

        return total;
    }

    private Column Add(int group, int[] arcs)
    {
        var limits = arcs.Where(arc => double.IsFinite(rows.Model.Capacities[arc]))
            .Select(arc => new RowTerm(rows.Evidence.Count + arc, 1.0));
        columns[group].Add(new Column(arcs, arcs.Sum(arc => costs[arc]), [.. rows.TermsOf(group, arcs), .. limits]));
        return columns[group][^1];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SlopeOf(Column column)
    {
        var slope = column.Cost;
        foreach (var (row, weight) in column.Terms)
        {
            slope += weight * penalties[row].Pull;
        }

        return slope;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Level(List<Column> ofGroup)
    {
        var best = ofGroup[0];
        var least = double.PositiveInfinity;
        var worst = ofGroup[0];
        var most = double.NegativeInfinity;
        for (var at = 0; at < ofGroup.Count && ofGroup.Count > 1; at++)
        {
            var column = ofGroup[at];
            var slope = SlopeOf(ofGroup[at]);
            (best, least) = slope < least ? (column, slope) : (best, least);
            (worst, most) = slope > most && column.Flow > 0 ? (column, slope) : (worst, most);
        }

        if (most > least + 1e-13)
        {
            var step = StepBetween(worst, best, most - least);
            Move(worst, -step);
            Move(best, step);
        }
    }

    // Along the shift the objective is piecewise quadratic. All the springs that would bite count from the first, which
    // is safe.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double StepBetween(Column from, Column to, double saving)
    {
        foreach (var (row, weight) in from.Terms)
        {
            change[row] = -weight;
        }

        foreach (var (row, weight) in to.Terms)
        {
            change[row] += weight;
        }

        var curvature = 0.0;
        var later = 0.0;
        var room = from.Flow;
        foreach (var column in (ReadOnlySpan<Column>)[from, to])
        {
            foreach (var (row, _) in column.Terms)
            {
                var rate = change[row];
                var slack = penalties[row].Slack(upwards: rate > 0);
                var bend = penalties[row].Stiffness * rate * rate;
                curvature += slack == 0 ? bend : 0;
                if (slack > 0 && slack < from.Flow * Math.Abs(rate))
                {
                    later = later + bend;
                    room = Math.Min(room, slack / Math.Abs(rate));
                }

                change[row] = 0;
            }
        }

        return saving <= room * curvature
            ? saving / curvature
            : Math.Min(from.Flow, room + ((saving - (room * curvature)) / (curvature + later)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(Column column, double flow)
    {
        column.Flow += flow;
        foreach (var (row, weight) in column.Terms)
        {
            penalties[row].Value += weight * flow;
        }
    }

    private sealed record Column(int[] Arcs, double Cost, RowTerm[] Terms)
    {
        public double Flow { get; set; }
    }
}
