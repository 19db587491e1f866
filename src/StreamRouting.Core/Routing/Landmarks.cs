using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>
/// Lower bounds on the time between any two nodes, from their distances to and from a few far-flung ones (ALT: Goldberg and
/// Harrelson, 2005). Turns and bans are left out, which only lowers them. It is immutable.
/// </summary>
internal sealed class Landmarks
{
    public const int Count = 16;
    public const int RowLength = 2 * Count;

    // Finite, so that two of them cancel.
    private const float Unreachable = 1e9f;

    // Room for an observed link to become quicker than it has yet been, before the bounds have to be scaled down.
    private const double Margin = 0.9;

    private readonly double[] weights;

    // For each node: its distance to each landmark, and then minus its distance from each.
    private readonly float[] rows;

    /// <summary>Each link is weighed by the least time that it has had in this forecast and in the landmarks before.</summary>
    public Landmarks(Forecast forecast, Landmarks? before)
    {
        var graph = forecast.Network.Graph;
        weights = before?.weights.ToArray() ?? [.. forecast.Network.Links.Select(link => link.FreeFlowSeconds)];
        for (var at = 0; at < forecast.ModelledLinks.Length; at++)
        {
            var link = forecast.ModelledLinks[at];
            weights[link] = Math.Min(weights[link], Margin * Math.Min(forecast.LeastSeconds[at], forecast.Network.Links[link].FreeFlowSeconds));
        }

        // Each landmark is the node that is furthest from all those before it.
        rows = new float[graph.VertexCount * RowLength];
        var search = new ShortestPaths(graph);
        var main = StrongComponents.Of(graph)[0];
        search.From([main[0]], weights);
        var nearest = search.Distances.ToArray();
        for (var number = 0; number < Count; number++)
        {
            var landmark = main.MaxBy(node => nearest[node]);
            search.To([landmark], weights);
            Keep(search.Distances, number, 1);
            search.From([landmark], weights);
            Keep(search.Distances, Count + number, -1);
            foreach (var node in main)
            {
                nearest[node] = number == 0 ? search.Distances[node] : Math.Min(nearest[node], search.Distances[node]);
            }
        }
    }

    /// <summary>What the bounds must be multiplied by to hold for a forecast: less than 1 if a link beats its weight.</summary>
    public float ScaleFor(Forecast forecast)
    {
        var scale = 1.0;
        for (var at = 0; at < forecast.ModelledLinks.Length; at++)
        {
            scale = Math.Min(scale, forecast.LeastSeconds[at] / weights[forecast.ModelledLinks[at]]);
        }

        // The rest covers the rounding to floats.
        return (float)(scale * 0.9999);
    }

    /// <summary>Adds a node to a set of targets, which is one row that starts as all minus infinity.</summary>
    public void AddTarget(NodeId node, Span<float> targets)
    {
        for (var at = 0; at < RowLength; at++)
        {
            targets[at] = Math.Max(targets[at], rows[(node.Index * RowLength) + at]);
        }
    }

    /// <summary>No way from the node to any of the targets is quicker.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float BoundFrom(NodeId node, ReadOnlySpan<float> targets)
    {
        var row = rows.AsSpan(node.Index * RowLength, RowLength);
        var most = Vector128<float>.Zero;
        for (var at = 0; at < RowLength; at += Vector128<float>.Count)
        {
            most = Vector128.MaxNative(most, Vector128.Create(row[at..]) - Vector128.Create(targets[at..]));
        }

        return float.MaxNative(float.MaxNative(most[0], most[1]), float.MaxNative(most[2], most[3]));
    }

    private void Keep(ReadOnlySpan<double> distances, int column, float sign)
    {
        for (var node = 0; node < distances.Length; node++)
        {
            rows[(node * RowLength) + column] = sign * (float)Math.Min(distances[node], Unreachable);
        }
    }
}
