using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Routing;

/// <summary>
/// Lower bounds on the time between any two nodes, from their distances to and from a few far-flung ones (ALT: Goldberg
/// and Harrelson, 2005). Turns and bans are left out, which only lowers them. It is immutable.
/// </summary>
internal sealed class Landmarks
{
    public const int Count = 16;
    public const int RowLength = 2 * Count;

    private const int Furthest = short.MaxValue / 2;

    // Room for an observed link to become quicker than forecast, before the bounds have to be scaled down.
    private const double Margin = 0.95;

    private readonly double[] weights;

    // For each node: its distance to each landmark, and then minus its distance from each, in units. A row fills one
    // cache line.
    private readonly short[] rows;
    private readonly double unitSeconds;

    /// <summary>Each link is weighed by its least time in a forecast.</summary>
    public Landmarks(Forecast forecast)
    {
        var graph = forecast.Network.Graph;
        weights = [.. forecast.Network.FreeFlowSeconds];
        foreach (var (link, least) in forecast.ModelledLinks.Zip(forecast.LeastSeconds))
        {
            weights[link] = Margin * least;
        }

        // Each landmark is the node that is furthest from all those before it.
        rows = new short[graph.VertexCount * RowLength];
        var search = new ShortestPaths(graph);
        var main = StrongComponents.Of(graph)[0];
        search.From([main[0]], weights);
        var nearest = search.Distances.ToArray();

        // Whole units make the bounds exactly consistent. A distance too great to hold is capped, which leaves them so.
        unitSeconds = Math.Max(2.5 * main.Max(node => nearest[node]), 1) / Furthest;
        weights = Array.ConvertAll(weights, weight => Math.Floor(weight / unitSeconds));
        MeanLinkUnits = Math.Max(1, weights.Average());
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

    public double MeanLinkUnits { get; }

    /// <summary>The bounds as they hold for a forecast, which is less tightly if a link now beats its weight.</summary>
    public LowerBounds For(Forecast forecast)
    {
        var secondsPerUnit = forecast.ModelledLinks.Length < weights.Length ? unitSeconds : double.MaxValue;
        var units = 0.0;
        var seconds = 0.0;
        for (var row = 0; row < forecast.ModelledLinks.Length; row++)
        {
            var weight = weights[forecast.ModelledLinks[row]];
            secondsPerUnit = Math.Min(secondsPerUnit, forecast.LeastSeconds[row] / weight);
            units += weight + 0.5;
            seconds += forecast.LeastSeconds[row];
        }

        secondsPerUnit = Math.Min(secondsPerUnit, 10 * unitSeconds);
        return new LowerBounds(
            this,
            forecast,
            secondsPerUnit,
            Tightness: seconds > 0 ? secondsPerUnit * units / seconds : 1
        );
    }

    /// <summary>
    /// What a unit is expected to take during the first so many seconds of a forecast, on a sample of the modelled
    /// links. It is an estimate and no bound.
    /// </summary>
    public double ExpectedSecondsPerUnit(Forecast forecast, double seconds)
    {
        const int Samples = 500;
        var stride = Math.Max(1, forecast.ModelledLinks.Length / Samples);
        var units = 0.0;
        var taken = 0.0;
        for (int row = 0, sample = 0; row < forecast.ModelledLinks.Length; row += stride, sample++)
        {
            var link = new LinkId(forecast.ModelledLinks[row]);
            var times = forecast.SecondsOf(link);
            var interval = seconds / FiveMinutes.Seconds * (sample % 20) / 20;
            units += weights[link.Index];
            taken += times[(int)Math.Min(interval, times.Length - 1)];
        }

        // Rounding a weight down loses half a unit on average.
        return Math.Max(unitSeconds * (1 + (0.5 / MeanLinkUnits)), units > 0 ? taken / units : 0);
    }

    /// <summary>Adds a node to a set of targets, which is one row that starts with the least of values.</summary>
    public void AddTarget(NodeId node, Span<short> targets)
    {
        for (var at = 0; at < RowLength; at++)
        {
            targets[at] = Math.Max(targets[at], rows[(node.Index * RowLength) + at]);
        }
    }

    /// <summary>No way from the node to any of the targets takes fewer units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int UnitsFrom(NodeId node, ReadOnlySpan<short> targets)
    {
        var own = MemoryMarshal.Cast<short, Vector128<short>>(rows.AsSpan(node.Index * RowLength, RowLength));
        var theirs = MemoryMarshal.Cast<short, Vector128<short>>(targets[..RowLength]);
        var most = Vector128.Max(
            Vector128.Max(own[0] - theirs[0], own[1] - theirs[1]),
            Vector128.Max(own[2] - theirs[2], own[3] - theirs[3])
        );
        most = Vector128.Max(most, Vector128.Shuffle(most, Vector128.Create(4, 5, 6, 7, 0, 1, 2, 3)));
        most = Vector128.Max(most, Vector128.Shuffle(most, Vector128.Create(2, 3, 0, 1, 2, 3, 0, 1)));
        return Math.Max(0, (int)Math.Max(most[0], most[1]));
    }

    private void Keep(ReadOnlySpan<double> distances, int column, int sign)
    {
        for (var node = 0; node < distances.Length; node++)
        {
            rows[(node * RowLength) + column] = (short)(sign * Math.Min(distances[node], Furthest));
        }
    }
}
