using System.Numerics;

namespace StreamRouting.Core.Numerics;

/// <summary>The value of a function at a point. It also writes the gradient there.</summary>
internal delegate double Objective(float[] point, float[] gradient);

/// <summary>
/// L-BFGS with a diagonal preconditioner (Nocedal and Wright, algorithm 7.4), in single precision and for a set number
/// of steps, which suits a million unknowns.
/// </summary>
internal static class LimitedMemoryBfgs
{
    private const int Memory = 6;
    private const int MaxHalvings = 12;
    private const double Armijo = 1e-4;

    /// <summary>Moves <paramref name="point"/> downhill. An unknown whose inverse curvature is 0 is held.</summary>
    public static void Minimise(Objective objective, float[] point, float[] inverseCurvature, int steps)
    {
        float[] New() => new float[point.Length];
        var gradient = New();
        var nextGradient = New();
        var direction = New();
        var next = New();
        List<(float[] Step, float[] Change, float Product)> past = [];
        Span<float> shares = stackalloc float[Memory];
        var scale = 1f;
        var value = objective(point, gradient);
        for (var step = 0; step < steps; step++)
        {
            gradient.CopyTo(direction, 0);
            for (var at = past.Count - 1; at >= 0; at--)
            {
                shares[at] = Dot(past[at].Step, direction) / past[at].Product;
                Add(direction, -shares[at], past[at].Change, direction);
            }

            Scale(direction, scale, inverseCurvature, direction);
            for (var at = 0; at < past.Count; at++)
            {
                Add(
                    direction,
                    shares[at] - (Dot(past[at].Change, direction) / past[at].Product),
                    past[at].Step,
                    direction
                );
            }

            var slope = Dot(gradient, direction);
            var before = value;
            for (var (length, tries) = (1f, 0); ; length /= 3, tries++)
            {
                if (tries == MaxHalvings || !(slope > 0))
                {
                    return;
                }

                Add(point, -length, direction, next);
                if ((value = objective(next, nextGradient)) <= before - (Armijo * length * slope))
                {
                    break;
                }
            }

            var (moved, change, _) = past.Count == Memory ? past[0] : (New(), New(), 0);
            past.RemoveRange(0, past.Count == Memory ? 1 : 0);
            Add(next, -1, point, moved);
            Add(nextGradient, -1, gradient, change);
            if (Dot(moved, change) is > 0 and var product)
            {
                past.Add((moved, change, product));
                Scale(change, 1, inverseCurvature, direction);
                scale = product / Dot(change, direction);
            }

            next.CopyTo(point, 0);
            (gradient, nextGradient) = (nextGradient, gradient);
        }
    }

    // Four sums in a fixed order, so that the machine's vector width changes no bit.
    private static float Dot(float[] left, float[] right)
    {
        var sums = Vector4.Zero;
        var at = 0;
        for (; at + 4 <= left.Length; at += 4)
        {
            sums += Vector4.Create(left.AsSpan(at)) * Vector4.Create(right.AsSpan(at));
        }

        var sum = sums.X + sums.Y + sums.Z + sums.W;
        for (; at < left.Length; at++)
        {
            sum += left[at] * right[at];
        }

        return sum;
    }

    private static void Add(float[] left, float times, float[] right, float[] sum)
    {
        var at = 0;
        for (; at + Vector<float>.Count <= sum.Length; at += Vector<float>.Count)
        {
            (new Vector<float>(left, at) + (times * new Vector<float>(right, at))).CopyTo(sum, at);
        }

        for (; at < sum.Length; at++)
        {
            sum[at] = left[at] + (times * right[at]);
        }
    }

    private static void Scale(float[] values, float times, float[] each, float[] product)
    {
        for (var at = 0; at < product.Length; at++)
        {
            product[at] = times * each[at] * values[at];
        }
    }
}
