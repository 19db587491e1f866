using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Paths;

/// <summary>Dominance between vectors in which less is better.</summary>
internal static class Pareto
{
    /// <summary>The same numbers added in another order differ in their last bits, and must still tie.</summary>
    public const double Tolerance = 1e-10;

    public static Comparer<double[]> Lexicographic { get; } =
        Comparer<double[]>.Create((x, y) => x.AsSpan().SequenceCompareTo(y));

    /// <summary>The greatest value that still ties with this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Slack(double value) => value + (Tolerance * (1 + Math.Abs(value)));

    /// <summary>Whether <paramref name="x"/> is nowhere worse than <paramref name="y"/>.</summary>
    public static bool Covers(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        for (var at = 0; at < x.Length; at++)
        {
            if (x[at] > Slack(y[at]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Nowhere worse, and somewhere better.</summary>
    public static bool Dominates(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Covers(x, y) && !Covers(y, x);

    /// <summary>One item for each vector that no other dominates, in lexicographic order.</summary>
    public static List<T> Front<T>(IEnumerable<T> items, Func<T, double[]> vectorOf)
    {
        var front = new List<(T Item, double[] Vector)>();
        foreach (
            var next in items
                .Select(item => (Item: item, Vector: vectorOf(item)))
                .OrderBy(next => next.Vector, Lexicographic)
        )
        {
            Admit(front, next, (x, y) => Covers(x.Vector, y.Vector));
        }

        return front.ConvertAll(kept => kept.Item);
    }

    /// <summary>
    /// Adds an item to a set unless a member is as good, and drops the members that it is as good as.
    /// </summary>
    public static bool Admit<T>(List<T> front, T item, Func<T, T, bool> covers)
    {
        if (front.Exists(member => covers(member, item)))
        {
            return false;
        }

        front.RemoveAll(member => covers(item, member));
        front.Add(item);
        return true;
    }
}
