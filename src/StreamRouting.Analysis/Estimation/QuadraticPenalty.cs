using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Estimation;

/// <summary>
/// A quadratic penalty that pulls a value into a range. A soft one is a squared error. A hard one is a constraint: its
/// multiplier takes over the pull, round by round, until the value needs no stretch to stay.
/// </summary>
internal record struct QuadraticPenalty(double Least, double Most, double Stiffness, bool IsHard)
{
    /// <summary>The multiplier over the stiffness.</summary>
    private double preload;

    public double Value { get; set; }

    /// <summary>How far the value lies outside the range.</summary>
    public readonly double Miss => Value - Math.Clamp(Value, Least, Most);

    /// <summary>The penalty's derivative, and so the price of one more unit.</summary>
    public readonly double Pull
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Stiffness * (double.MaxNative(0, Value + preload - Most) + double.MinNative(0, Value + preload - Least));
    }

    /// <summary>What Lagrange's bound takes off for it, at its present pull.</summary>
    public readonly double Conjugate =>
        Pull is var pull && pull == 0 ? 0 : pull * ((pull > 0 ? Most : Least) + (IsHard ? 0 : pull / (2 * Stiffness)));

    /// <summary>How far the value can go one way before the spring bites; zero if it does already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Slack(bool upwards) =>
        Value + preload is var at && (at >= Most || at <= Least) ? 0
        : upwards ? Most - at
        : at - Least;

    public void Tighten() => preload = IsHard ? Pull / Stiffness : 0;
}
