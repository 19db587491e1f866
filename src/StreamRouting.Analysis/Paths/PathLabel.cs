namespace StreamRouting.Analysis.Paths;

/// <summary>
/// A partial path as its last arc and the trail before it, so that labels share their beginnings. Null is empty.
/// </summary>
internal sealed class PathLabel(int arc, PathLabel? before)
{
    public int Arc => arc;

    public PathLabel? Before => before;

    /// <summary>In the order in which they were added.</summary>
    public static int[] ArcsOf(PathLabel? trail)
    {
        var arcs = new List<int>();
        for (; trail is not null; trail = trail.Before)
        {
            arcs.Add(trail.Arc);
        }

        arcs.Reverse();
        return [.. arcs];
    }

    /// <summary>Whether any of its arcs has this vertex for its end, given the graph's tails or its heads.</summary>
    public static bool Touches(PathLabel? trail, int[] ends, int vertex)
    {
        while (trail is not null && ends[trail.Arc] != vertex)
        {
            trail = trail.Before;
        }

        return trail is not null;
    }
}
