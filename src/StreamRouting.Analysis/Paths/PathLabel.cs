namespace StreamRouting.Analysis.Paths;

/// <summary>
/// A partial path as its last arc and the prefix before it, so that labels share their beginnings. Null is empty.
/// </summary>
internal sealed class PathLabel(int arc, PathLabel? before)
{
    public int Arc => arc;

    public PathLabel? Before => before;

    /// <summary>In the order in which they were added.</summary>
    public static int[] ArcsOf(PathLabel? prefix)
    {
        var arcs = new List<int>();
        for (; prefix is not null; prefix = prefix.Before)
        {
            arcs.Add(prefix.Arc);
        }

        arcs.Reverse();
        return [.. arcs];
    }

    /// <summary>Whether any of its arcs has this vertex for its end, given the graph's tails or its heads.</summary>
    public static bool Touches(PathLabel? prefix, int[] ends, int vertex)
    {
        while (prefix is not null && ends[prefix.Arc] != vertex)
        {
            prefix = prefix.Before;
        }

        return prefix is not null;
    }
}
