using System.Numerics;
using System.Runtime.InteropServices;
using StreamRouting.Core.Numerics;
using static StreamRouting.Core.Forecasting.LinkFactors;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>The loss of a predicted time over the measured one, and its slope in the logarithm of that ratio.</summary>
internal delegate (float Loss, float Slope) TimeLoss(float ratio);

/// <summary>
/// Fits a factor for each link and half hour to measured times. Its logarithm is the sum of a curve through the week
/// for each group that the link belongs to, and each curve has a normal prior. So a link with little data takes the
/// times of roads like it, and one with much takes its own.
/// </summary>
internal sealed class LinkRegression
{
    /// <summary>The largest network that is fitted. Time and memory grow with the links, observed or not.</summary>
    public const int MaxLinks = 50_000;

    private const int SlotsPerKnot = 6;
    private const int Knots = SlotsPerDay / SlotsPerKnot;
    private const int CoarseSteps = 12;
    private const int Steps = 35;
    private const int CurvatureProbes = 6;

    // Beyond this error a trip is more likely a detour or a stop than news of its roads.
    private const float HuberError = 0.25f;

    private readonly Level[] levels;
    private readonly IReadOnlyList<MeasuredTime> times;
    private readonly TimeLoss loss;
    private readonly float[] logarithms;
    private readonly float[] factors;
    private readonly float[] slopes;
    private readonly int[] usedCells;

    private LinkRegression(Grouping[] groupings, IReadOnlyList<MeasuredTime> times, TimeLoss loss, float priorScale)
    {
        this.times = times;
        this.loss = loss;
        levels = new Level[groupings.Length];
        for (var at = 0; at < levels.Length; at++)
        {
            levels[at] = new Level(
                groupings[at],
                at == 0 ? 0 : levels[at - 1].End,
                at < RoadGroups.Coarse ? 1 : priorScale
            );
        }

        logarithms = new float[groupings[0].GroupOf.Length * Slots];
        factors = new float[logarithms.Length];
        slopes = new float[logarithms.Length];
        var used = new bool[logarithms.Length];
        foreach (var time in times)
        {
            Array.ForEach(time.Terms, term => used[term.Cell] = true);
        }

        usedCells = [.. Enumerable.Range(0, used.Length).Where(cell => used[cell])];
    }

    /// <summary>The gamma likelihood, which aims at the mean, so that links' times can be added.</summary>
    public static (float Loss, float Slope) ForMeans(float ratio) => ((1 / ratio) + MathF.Log(ratio), 1 - (1 / ratio));

    /// <summary>The pseudo-Huber loss of the logarithm, which aims near the median.</summary>
    public static (float Loss, float Slope) ForTrips(float ratio)
    {
        var error = MathF.Log(ratio);
        var root = MathF.Sqrt(1 + (error * error / (HuberError * HuberError)));
        return (HuberError * HuberError * root, error / root);
    }

    /// <param name="groupings">From the coarsest to the finest.</param>
    /// <param name="times">What was measured.</param>
    /// <param name="loss">How errors count.</param>
    /// <param name="priorScale">Below 1 where the links' times are already good, and need less correction.</param>
    public static LinkFactors Fit(
        Grouping[] groupings,
        IReadOnlyList<MeasuredTime> times,
        TimeLoss loss,
        float priorScale = 1
    ) => new LinkRegression(groupings, times, loss, priorScale).Solve();

    // The unknowns are in units of their prior standard deviations. What all links share is settled first, or the fine
    // groups would take it up, and give it back only slowly.
    private LinkFactors Solve()
    {
        var point = new float[levels[^1].End];
        var inverse = InverseCurvature(point);
        float[] coarse = [.. inverse];
        coarse.AsSpan(levels[Math.Min(RoadGroups.Coarse, levels.Length) - 1].End).Clear();
        LimitedMemoryBfgs.Minimise(Evaluate, point, coarse, CoarseSteps);
        LimitedMemoryBfgs.Minimise(Evaluate, point, inverse, Steps);
        SetFactors(point);
        return new LinkFactors(logarithms);
    }

    // The diagonal of the Gauss-Newton matrix is the mean square of the gradient that random errors give.
    private float[] InverseCurvature(float[] point)
    {
        var random = new Random(1);
        var squares = new float[point.Length];
        var gradient = new float[point.Length];
        SetFactors(point);
        for (var probe = 0; probe < CurvatureProbes; probe++)
        {
            foreach (var time in times)
            {
                AddSlope(time, ((2 * random.Next(2)) - 1) * MathF.Sqrt(time.Precision) / Predict(time));
            }

            CollectSlopes(gradient);
            for (var at = 0; at < squares.Length; at++)
            {
                squares[at] += gradient[at] * gradient[at] / CurvatureProbes;
            }
        }

        return Array.ConvertAll(squares, square => 1 / (1 + square));
    }

    private double Evaluate(float[] point, float[] gradient)
    {
        SetFactors(point);
        var total = 0.0;
        foreach (var time in times)
        {
            var predicted = Predict(time);
            var (value, slope) = loss(predicted / time.Seconds);
            total += time.Precision * value;
            AddSlope(time, time.Precision * slope / predicted);
        }

        CollectSlopes(gradient);
        for (var at = 0; at < point.Length; at++)
        {
            total += point[at] * point[at] / 2;
            gradient[at] += point[at];
        }

        return total;
    }

    private void SetFactors(float[] point)
    {
        Array.Clear(logarithms);
        Array.ForEach(levels, level => level.AddCurves(point, logarithms));
        foreach (var cell in usedCells)
        {
            factors[cell] = MathF.Exp(logarithms[cell]);
        }
    }

    private float Predict(in MeasuredTime time)
    {
        var seconds = time.FixedSeconds;
        foreach (var term in time.Terms)
        {
            seconds += term.Seconds * factors[term.Cell];
        }

        return seconds;
    }

    private void AddSlope(in MeasuredTime time, float perSecond)
    {
        foreach (var term in time.Terms)
        {
            slopes[term.Cell] += perSecond * term.Seconds;
        }
    }

    private void CollectSlopes(float[] gradient)
    {
        foreach (var cell in usedCells)
        {
            slopes[cell] *= factors[cell];
        }

        Array.ForEach(levels, level => level.Collect(slopes, gradient));
        Array.Clear(slopes);
    }

    /// <summary>A grouping's curves, each a weighted sum of the same shapes.</summary>
    private sealed class Level
    {
        private readonly int[] groupOf;
        private readonly int start;
        private readonly int width;
        private readonly float[] shapes;
        private readonly float[] transposed;
        private readonly float[] curves;

        public Level(Grouping grouping, int start, float scale)
        {
            groupOf = grouping.GroupOf;
            this.start = start;
            var rows = ShapesOf(grouping)
                .Select(shape => Enumerable.Range(0, Slots).Select(slot => scale * shape(slot)))
                .ToList();
            width = (rows.Count + Matrices.ColumnBlock - 1) / Matrices.ColumnBlock * Matrices.ColumnBlock;
            shapes = [.. rows.SelectMany(row => row), .. new float[(width - rows.Count) * Slots]];
            transposed =
            [
                .. Enumerable.Range(0, shapes.Length).Select(at => shapes[(at % width * Slots) + (at / width)]),
            ];
            curves = new float[grouping.Count * Slots];
            End = start + (grouping.Count * width);
        }

        public int End { get; }

        public void AddCurves(float[] point, float[] cells)
        {
            Matrices.Multiply(point.AsSpan(start..End), shapes, curves, Slots);
            for (var link = 0; link < groupOf.Length; link++)
            {
                AddRow(curves, groupOf[link], cells, link);
            }
        }

        public void Collect(float[] cells, float[] gradient)
        {
            Array.Clear(curves);
            for (var link = 0; link < groupOf.Length; link++)
            {
                AddRow(cells, link, curves, groupOf[link]);
            }

            Matrices.Multiply(curves, transposed, gradient.AsSpan(start..End), width);
        }

        private static void AddRow(float[] from, int fromRow, float[] to, int toRow)
        {
            var source = MemoryMarshal.Cast<float, Vector<float>>(from.AsSpan(fromRow * Slots, Slots));
            var target = MemoryMarshal.Cast<float, Vector<float>>(to.AsSpan(toRow * Slots, Slots));
            for (var at = 0; at < target.Length; at++)
            {
                target[at] += source[at];
            }
        }

        private static IEnumerable<Func<int, float>> ShapesOf(Grouping prior)
        {
            // One at its knot, and falling straight to nothing at the knots beside it, round the clock.
            static float Tent(int knot, int slot)
            {
                var apart = Math.Abs((slot % SlotsPerDay) - (knot * SlotsPerKnot) - 4);
                return Math.Max(0, 1 - ((float)Math.Min(apart, SlotsPerDay - apart) / SlotsPerKnot));
            }

            IEnumerable<Func<int, float>> Family(float sd, int count, Func<int, int, float> shape) =>
                Enumerable
                    .Range(0, sd > 0 ? count : 0)
                    .Select(each => (Func<int, float>)(slot => sd * shape(each, slot)));

            return
            [
                .. Family(prior.Always, 1, (_, _) => 1),
                .. Family(prior.ByTime, Knots, Tent),
                .. Family(prior.ByDayType, 2 * Knots, (each, slot) =>
                    each / Knots == slot / SlotsPerDay ? Tent(each % Knots, slot) : 0
                ),
                .. Family(prior.ByHour, Slots, (each, slot) => Math.Abs(each - slot) switch
                    {
                        0 => 0.8f,
                        1 => 0.4f,
                        _ => 0,
                    }),
            ];
        }
    }
}
