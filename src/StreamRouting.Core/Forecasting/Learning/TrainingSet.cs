using System.Runtime.CompilerServices;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// Moments of the past to learn from: what was known then, and by how much the deviation decay missed what came next.
/// </summary>
internal sealed class TrainingSet
{
    private const int LeastCount = 2_000;
    private const int MaxCount = 300_000;

    // Readings are hidden at random, so that the residual model also knows what to do when detectors fail.
    private const float SilentShare = 0.08f;
    private const float JustWokenShare = 0.03f;
    private const float AloneShare = 0.03f;
    private const float PatchyShare = 0.15f;

    private TrainingSet(int count)
    {
        Count = count;
        Inputs = new float[count * Features.Count];
        Residuals = new float[count * Correction.Leads.Length];
    }

    public int Count { get; }

    /// <summary>A row of <see cref="Features"/> for each example.</summary>
    public float[] Inputs { get; }

    /// <summary>A row for each example, by <see cref="Correction.Leads"/>; NaN where nothing was observed.</summary>
    public float[] Residuals { get; }

    /// <summary>Null where the days hold too little to learn from.</summary>
    public static TrainingSet? Draw(
        RoadNetwork network,
        RoadNeighbours neighbours,
        IReadOnlyList<TrainingDay> days,
        IReadOnlyList<int> links
    )
    {
        var random = new Random(1);
        var total = 0.0;
        var observed = 0;
        Visit(network, days, links, (_, _, _, weight) =>
        {
            total = total + weight;
            observed = observed + 1;
        });
        if (observed < LeastCount)
        {
            return null;
        }

        // Systematic sampling: an example is taken each time the running weight passes a mark.
        var examples = new TrainingSet(Math.Min(MaxCount, observed));
        var road = new LinkSeries?[(2 * RoadNeighbours.Reach) + 1];
        var passed = 0.0;
        var taken = 0;
        Visit(network, days, links, (day, link, at, weight) =>
        {
            for (passed += weight; passed > (taken + 0.5) * total / examples.Count; taken++)
            {
                neighbours.Around(link, near => day.Series[near], road);
                examples.Write(taken, road, at, random);
            }
        });
        return examples;
    }

    // Trips spend their time on long links, and lose it where traffic is unsteady, so those count for more.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Visit(
        RoadNetwork network,
        IReadOnlyList<TrainingDay> days,
        IReadOnlyList<int> links,
        Action<TrainingDay, int, int, float> visit
    )
    {
        foreach (var day in days)
        {
            foreach (var link in links)
            {
                var series = day.Series[link]!;
                var length = (float)Math.Sqrt(network.Links[link].FreeFlowSeconds);
                for (var at = 0; at < day.Day.Length; at++)
                {
                    if (!float.IsNaN(series.Deviation(at)) && !float.IsNaN(series.Observed(at + 1)))
                    {
                        visit(
                            day,
                            link,
                            at,
                            length * (0.05f + series.ProfileAt(at + 4).Spread + (0.1f * Math.Abs(series.Deviation(at))))
                        );
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(int example, LinkSeries?[] road, int at, Random random)
    {
        var own = road[RoadNeighbours.Reach]!;
        var memory = random.NextSingle() switch
        {
            < SilentShare => 0,
            < SilentShare + JustWokenShare => 1,
            _ => Features.Memory,
        };
        var hidden = random.NextSingle() switch
        {
            < AloneShare => 1,
            < AloneShare + PatchyShare => 0.3f,
            _ => 0,
        };
        for (var near = 0; near < road.Length && hidden > 0; near++)
        {
            road[near] = near != RoadNeighbours.Reach && random.NextSingle() < hidden ? null : road[near];
        }

        Features.Write(road, at, memory, Inputs.AsSpan(example * Features.Count, Features.Count));
        var rule = new DeviationDecay(own, memory > 0 ? at : -1);
        for (var lead = 0; lead < Correction.Leads.Length; lead++)
        {
            var then = at + Correction.Leads[lead];
            Residuals[(example * Correction.Leads.Length) + lead] = own.Observed(then) - rule.At(then).Slowness;
        }
    }
}
