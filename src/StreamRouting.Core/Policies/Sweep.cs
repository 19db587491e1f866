using System.Runtime.CompilerServices;
using StreamRouting.Core.Numerics;

namespace StreamRouting.Core.Policies;

/// <summary>
/// What one step of the sweep reads and writes. <see cref="PolicyTable"/> pins it all and vouches for the bounds.
/// </summary>
internal unsafe struct SweepStep
{
    public int* Places;
    public int* FirstOut;
    public int* Heads;

    /// <summary>By arc, for this step's slot.</summary>
    public int* FirstOutcome;
    public float* ArcMeans;
    public Outcome* Outcomes;

    /// <summary>
    /// Rows[n] holds the labels n steps on. One look-up thus covers both the ring and the end of the horizon.
    /// </summary>
    public float** Rows;
    public ushort* Choices;
    public float* Destinations;

    /// <summary>With one lane: for each vertex, the least cost that it has had at any later step.</summary>
    public float* Floors;

    /// <summary>
    /// By vertex and lane, for <see cref="ShortArcs"/>. Without those, the step's time is 0 and this is not read.
    /// </summary>
    public float* Distances;
    public float StepTime;
    public float Alpha;
}

/// <summary>The recurrence of TAMMV2 (Seok 2005), for one destination in each lane. It allocates nothing.</summary>
internal static unsafe class Sweep<TLanes, T>
    where TLanes : ILanes<T>
    where T : unmanaged
{
    // Wider than the rounding of a sum of floats, so that skipping an arc never changes a result.
    private const float BoundSlack = 1.0001f;

    /// <summary>
    /// Labels the vertices from <paramref name="from"/> up to <paramref name="to"/>, and says whether the last one
    /// changed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Label(SweepStep* step, int from, int to, bool compare)
    {
        var rows = (T**)step->Rows;
        var outcomes = step->Outcomes;
        var firstOutcome = step->FirstOutcome;
        var alpha = TLanes.All(step->Alpha);
        var changed = false;
        for (nint vertex = from; vertex < to; vertex++)
        {
            T bestCost = TLanes.All(float.PositiveInfinity),
                bestMean = bestCost,
                bestVariance = default,
                bestArc = default;
            nint firstArc = step->FirstOut[vertex],
                endArc = step->FirstOut[vertex + 1];
            for (var arc = firstArc; arc < endArc; arc++)
            {
                // A lone destination has no lanes to fill, but it can skip an arc that is sure to lose.
                if (
                    typeof(T) == typeof(float)
                    && (arc = NextContender(step, arc, endArc, Unsafe.BitCast<T, float>(bestCost))) == endArc
                )
                {
                    break;
                }

                nint head = step->Heads[arc];
                Cross(
                    outcomes + firstOutcome[arc],
                    outcomes + firstOutcome[arc + 1],
                    rows,
                    head,
                    out var mean,
                    out var variance
                );
                if (step->ArcMeans[arc] < step->StepTime)
                {
                    var distances = (T*)step->Distances;
                    var charge = TLanes.All(2 * (step->StepTime - step->ArcMeans[arc]));
                    mean = TLanes.IfLess(distances[head], distances[vertex], mean, TLanes.Add(mean, charge));
                }

                var cost = TLanes.MultiplyAdd(alpha, TLanes.Sqrt(variance), mean);
                bestMean = TLanes.IfLess(cost, bestCost, mean, bestMean);
                bestVariance = TLanes.IfLess(cost, bestCost, variance, bestVariance);
                bestArc = TLanes.IfLess(cost, bestCost, TLanes.All((int)(arc - firstArc)), bestArc);
                bestCost = TLanes.IfLess(cost, bestCost, cost, bestCost);
            }

            var place = TLanes.All(step->Places[vertex]);
            bestMean = TLanes.ZeroIfEqual(place, *(T*)step->Destinations, bestMean);
            bestVariance = TLanes.ZeroIfEqual(place, *(T*)step->Destinations, bestVariance);
            var label = rows[0] + (2 * vertex);
            changed = compare && !(TLanes.Same(label[0], bestMean) && TLanes.Same(label[1], bestVariance));
            label[0] = bestMean;
            label[1] = bestVariance;
            TLanes.StoreWhole(bestArc, step->Choices + (vertex * TLanes.Count));
        }

        return changed;
    }

    // The square root is concave, so an arc costs at least its mean time plus the least cost at its head.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint NextContender(SweepStep* step, nint arc, nint end, float bestCost)
    {
        float* means = step->ArcMeans,
            floors = step->Floors;
        var heads = step->Heads;
        var limit = bestCost * BoundSlack;
        while (arc < end && means[arc] + floors[(uint)heads[arc]] > limit)
        {
            arc++;
        }

        return arc;
    }

    // Moments are taken about the first outcome, which keeps single precision from cancelling. An unreachable head
    // gives NaN, which loses every comparison.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Cross(Outcome* outcome, Outcome* end, T** rows, nint head, out T mean, out T variance)
    {
        var rest = rows[(uint)outcome->Steps] + (2 * head);
        var origin = TLanes.Add(rest[0], TLanes.All(outcome->Time));
        T first = default,
            second = TLanes.Multiply(TLanes.All(outcome->Probability), rest[1]);
        while (++outcome < end)
        {
            rest = rows[(uint)outcome->Steps] + (2 * head);
            var chance = TLanes.All(outcome->Probability);
            var offset = TLanes.Subtract(TLanes.Add(rest[0], TLanes.All(outcome->Time)), origin);
            first = TLanes.MultiplyAdd(chance, offset, first);
            second = TLanes.MultiplyAdd(chance, TLanes.MultiplyAdd(offset, offset, rest[1]), second);
        }

        mean = TLanes.Add(origin, first);
        variance = TLanes.AtLeastZero(TLanes.Subtract(second, TLanes.Multiply(first, first)));
    }
}
