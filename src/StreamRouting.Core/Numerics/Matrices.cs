using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace StreamRouting.Core.Numerics;

/// <summary>
/// Products of small dense matrices, stored by rows. Each sum runs in one order, so the vector width changes no bit.
/// </summary>
internal static unsafe class Matrices
{
    /// <summary>The columns of a product must be a multiple of this.</summary>
    public const int ColumnBlock = 16;

    private const int RowBlock = 8;

    public static float Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        var sum = 0f;
        for (var at = 0; at < left.Length; at++)
        {
            sum += left[at] * right[at];
        }

        return sum;
    }

    /// <summary>Writes left × right, or with <paramref name="transposeLeft"/> leftᵀ × right.</summary>
    public static void Multiply(
        ReadOnlySpan<float> left,
        ReadOnlySpan<float> right,
        Span<float> product,
        int columns,
        bool transposeLeft = false
    )
    {
        var rows = product.Length / columns;
        var inner = right.Length / columns;
        ArgumentOutOfRangeException.ThrowIfNotEqual(columns % ColumnBlock, 0);
        ArgumentOutOfRangeException.ThrowIfNotEqual(left.Length, rows * inner);
        var shape = transposeLeft
            ? new Shape(rows, inner, columns, 1, rows)
            : new Shape(rows, inner, columns, inner, 1);
        fixed (
            float* a = left,
                b = right,
                c = product
        )
        {
            if (Vector512.IsHardwareAccelerated)
            {
                Multiply<WideLanes, Vector512<float>>(a, b, c, shape);
            }
            else if (Vector.IsHardwareAccelerated)
            {
                Multiply<PortableLanes, Vector<float>>(a, b, c, shape);
            }
            else
            {
                Multiply<OneLane, float>(a, b, c, shape);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply<TLanes, T>(float* left, float* right, float* product, Shape shape)
        where TLanes : ILanes<T>
        where T : unmanaged
    {
        var row = 0;
        var stride = shape.Columns / TLanes.Count;
        for (; row + RowBlock <= shape.Rows; row += RowBlock)
        {
            for (var column = 0; column < stride; column++)
            {
                EightRows<TLanes, T>(
                    left + (row * shape.RowStep),
                    (T*)right + column,
                    (T*)product + (row * stride) + column,
                    shape
                );
            }
        }

        for (; row < shape.Rows; row++)
        {
            for (var column = 0; column < stride; column++)
            {
                T sum = default;
                for (nint k = 0; k < shape.Inner; k++)
                {
                    sum = TLanes.MultiplyAdd(
                        TLanes.All(left[(row * shape.RowStep) + (k * shape.InnerStep)]),
                        ((T*)right)[(k * stride) + column],
                        sum
                    );
                }

                ((T*)product)[(row * stride) + column] = sum;
            }
        }
    }

    // Eight sums in registers hide the latency of each multiply-add.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void EightRows<TLanes, T>(float* left, T* right, T* product, Shape shape)
        where TLanes : ILanes<T>
        where T : unmanaged
    {
        nint stride = shape.Columns / TLanes.Count,
            one = shape.RowStep,
            three = 3 * one,
            step = shape.InnerStep;
        T s0 = default,
            s1 = default,
            s2 = default,
            s3 = default,
            s4 = default,
            s5 = default,
            s6 = default,
            s7 = default;
        var lower = left + (4 * one);
        for (var k = shape.Inner; k > 0; k--, left += step, lower += step, right += stride)
        {
            var factor = *right;
            s0 = TLanes.MultiplyAdd(TLanes.All(left[0]), factor, s0);
            s1 = TLanes.MultiplyAdd(TLanes.All(left[one]), factor, s1);
            s2 = TLanes.MultiplyAdd(TLanes.All(left[2 * one]), factor, s2);
            s3 = TLanes.MultiplyAdd(TLanes.All(left[three]), factor, s3);
            s4 = TLanes.MultiplyAdd(TLanes.All(lower[0]), factor, s4);
            s5 = TLanes.MultiplyAdd(TLanes.All(lower[one]), factor, s5);
            s6 = TLanes.MultiplyAdd(TLanes.All(lower[2 * one]), factor, s6);
            s7 = TLanes.MultiplyAdd(TLanes.All(lower[three]), factor, s7);
        }

        (product[0], product[stride], product[2 * stride], product[3 * stride]) = (s0, s1, s2, s3);
        (product[4 * stride], product[5 * stride], product[6 * stride], product[7 * stride]) = (s4, s5, s6, s7);
    }

    private readonly record struct Shape(int Rows, int Inner, int Columns, int RowStep, int InnerStep);
}
