namespace StreamRouting.Analysis.Equilibrium;

/// <summary>The three strengths of the paradox in one measure of cost. Each implies the next.</summary>
/// <param name="OpenIsWorse">The open bridge is worse than none.</param>
/// <param name="SomeCapacityIsWorse">Some capacity is worse than none.</param>
/// <param name="RisesSomewhere">Somewhere, more capacity is worse than less.</param>
/// <param name="Runs">The stretches over which it rises or falls.</param>
internal sealed record BraessVerdict(
    bool OpenIsWorse,
    bool SomeCapacityIsWorse,
    bool RisesSomewhere,
    IReadOnlyList<TrendRun> Runs
)
{
    public static BraessVerdict Of(IReadOnlyList<MeteredPoint> points, Func<FlowSummary, double> measure, double noise)
    {
        var values = points.Select(point => measure(point.Summary)).ToList();
        var runs = new List<TrendRun>();
        var level = 0;
        for (var at = 1; at < values.Count; at++)
        {
            if (values[at] - values[level] is var change && Math.Abs(change) > noise)
            {
                if (runs.Count == 0 || runs[^1].Rises != (change > 0))
                {
                    runs.Add(new TrendRun(change > 0, points[level].Capacity, 0));
                }

                runs[^1] = runs[^1] with { To = points[at].Capacity };
                level = at;
            }
        }

        var open = values[^1] > values[0] + noise;
        var some = values.Max() > values[0] + noise;
        return new(open, some, some || runs.Exists(run => run.Rises), runs);
    }
}

/// <summary>A range of capacities over which a measure only rises, or only falls.</summary>
internal sealed record TrendRun(bool Rises, double From, double To);
