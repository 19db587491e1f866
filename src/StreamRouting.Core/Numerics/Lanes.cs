using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace StreamRouting.Core.Numerics;

/// <summary>
/// Arithmetic on a row of floats, so that one kernel serves every vector width. No operation mixes lanes, so on one
/// machine every width gives the same bits.
/// </summary>
internal unsafe interface ILanes<T>
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract T All(float value);

    static abstract T Add(T left, T right);

    static abstract T Subtract(T left, T right);

    static abstract T Multiply(T left, T right);

    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T AtLeastZero(T value);

    static abstract T Sqrt(T value);

    static abstract T IfLess(T left, T right, T yes, T no);

    static abstract T ZeroIfEqual(T left, T right, T otherwise);

    static abstract bool Same(T left, T right);

    static abstract void StoreWhole(T values, ushort* destination);
}

/// <summary>Sixteen lanes. <see cref="Vector{T}"/> stays at eight even where AVX-512 is there.</summary>
internal readonly unsafe struct WideLanes : ILanes<Vector512<float>>
{
    public static int Count => Vector512<float>.Count;

    public static Vector512<float> All(float value) => Vector512.Create(value);

    public static Vector512<float> Add(Vector512<float> left, Vector512<float> right) => left + right;

    public static Vector512<float> Subtract(Vector512<float> left, Vector512<float> right) => left - right;

    public static Vector512<float> Multiply(Vector512<float> left, Vector512<float> right) => left * right;

    public static Vector512<float> MultiplyAdd(
        Vector512<float> left,
        Vector512<float> right,
        Vector512<float> addend
    ) => Vector512.MultiplyAddEstimate(left, right, addend);

    public static Vector512<float> AtLeastZero(Vector512<float> value) =>
        Vector512.MaxNative(value, Vector512<float>.Zero);

    public static Vector512<float> Sqrt(Vector512<float> value) => Vector512.Sqrt(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> IfLess(
        Vector512<float> left,
        Vector512<float> right,
        Vector512<float> yes,
        Vector512<float> no
    ) => Vector512.ConditionalSelect(Vector512.LessThan(left, right), yes, no);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> ZeroIfEqual(
        Vector512<float> left,
        Vector512<float> right,
        Vector512<float> otherwise
    ) => Vector512.AndNot(otherwise, Vector512.Equals(left, right));

    public static bool Same(Vector512<float> left, Vector512<float> right) => left == right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreWhole(Vector512<float> values, ushort* destination)
    {
        var whole = Vector512.ConvertToInt32Native(values).AsUInt32();
        Vector512.Narrow(whole, whole).GetLower().Store(destination);
    }
}

/// <summary>Eight lanes with AVX2, and four on Arm.</summary>
internal readonly unsafe struct PortableLanes : ILanes<Vector<float>>
{
    public static int Count => Vector<float>.Count;

    public static Vector<float> All(float value) => new(value);

    public static Vector<float> Add(Vector<float> left, Vector<float> right) => left + right;

    public static Vector<float> Subtract(Vector<float> left, Vector<float> right) => left - right;

    public static Vector<float> Multiply(Vector<float> left, Vector<float> right) => left * right;

    public static Vector<float> MultiplyAdd(Vector<float> left, Vector<float> right, Vector<float> addend) =>
        Vector.MultiplyAddEstimate(left, right, addend);

    public static Vector<float> AtLeastZero(Vector<float> value) => Vector.MaxNative(value, Vector<float>.Zero);

    public static Vector<float> Sqrt(Vector<float> value) => Vector.SquareRoot(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> IfLess(Vector<float> left, Vector<float> right, Vector<float> yes, Vector<float> no) =>
        Vector.ConditionalSelect(Vector.LessThan<float>(left, right), yes, no);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> ZeroIfEqual(Vector<float> left, Vector<float> right, Vector<float> otherwise) =>
        Vector.AndNot(otherwise, Vector.Equals<float>(left, right));

    public static bool Same(Vector<float> left, Vector<float> right) => left == right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreWhole(Vector<float> values, ushort* destination)
    {
        var whole = Vector.AsVectorUInt32(Vector.ConvertToInt32Native(values));
        var narrow = Vector.Narrow(whole, whole);
        Unsafe.CopyBlockUnaligned(destination, &narrow, (uint)(Count * sizeof(ushort)));
    }
}

/// <summary>One lane: for one destination, and for processors without vectors.</summary>
internal readonly unsafe struct OneLane : ILanes<float>
{
    public static int Count => 1;

    public static float All(float value) => value;

    public static float Add(float left, float right) => left + right;

    public static float Subtract(float left, float right) => left - right;

    public static float Multiply(float left, float right) => left * right;

    public static float MultiplyAdd(float left, float right, float addend) =>
        float.MultiplyAddEstimate(left, right, addend);

    public static float AtLeastZero(float value) => float.MaxNative(value, 0);

    public static float Sqrt(float value) => MathF.Sqrt(value);

    public static float IfLess(float left, float right, float yes, float no) => left < right ? yes : no;

    public static float ZeroIfEqual(float left, float right, float otherwise) => left == right ? 0 : otherwise;

    public static bool Same(float left, float right) => left == right;

    public static void StoreWhole(float values, ushort* destination) => *destination = (ushort)values;
}
