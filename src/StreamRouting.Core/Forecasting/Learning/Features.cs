using System.Runtime.CompilerServices;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>What the residual model is told about a link and the road around it. Whatever is unknown is 0.</summary>
internal ref struct Features(Span<float> row)
{
    public const int Count = 80;
    public const int OwnSlowness = 0;
    public const int OwnDeviation = 1;

    /// <summary>The most intervals that are read, the newest included.</summary>
    public const int Memory = 24;

    private readonly Span<float> row = row;
    private int written;

    /// <param name="road">From <see cref="RoadNeighbours.Around(int, Span{int})"/>, with null for a link that is not
    /// known.</param>
    /// <param name="at">The newest interval to read.</param>
    /// <param name="memory">How many of the link's own intervals to read: 0 for a silent one.</param>
    /// <param name="row">Room for <see cref="Count"/> values.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Write(ReadOnlySpan<LinkSeries?> road, int at, int memory, Span<float> row)
    {
        const int Own = RoadNeighbours.Reach;
        row.Clear();
        var features = new Features(row);
        features.AddRecentPast(road[Own]!, at, memory);
        features.AddUsualDay(road[Own]!, at);
        foreach (var (from, to) in (ReadOnlySpan<(int, int)>)[(1, 1), (2, 2), (3, 4), (5, 8)])
        {
            features.AddStretch(road[(Own - to)..(Own - from + 1)], at);
            features.AddStretch(road[(Own + from)..(Own + to + 1)], at);
        }
    }

    private void Add(float value) => row[written++] = float.IsNaN(value) ? 0 : value;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRecentPast(LinkSeries series, int at, int memory)
    {
        var now = memory > 0 ? series.Observed(at) : float.NaN;
        Add(now);
        Add(now - series.ProfileAt(at).Level);
        Add(memory == 0 ? 1 : 0);

        // Most of the time a road is near its free speed, where small differences matter.
        Add(MathF.Exp(-now));
        foreach (
            var (from, to) in (ReadOnlySpan<(int, int)>)[(1, 1), (2, 2), (3, 4), (5, 8), (9, 14), (15, Memory - 1)]
        )
        {
            var sum = 0f;
            var seen = 0;
            for (var ago = from; ago <= to && ago < memory; ago++)
            {
                (sum, seen) =
                    series.Deviation(at - ago) is var deviation && float.IsNaN(deviation)
                        ? (sum, seen)
                        : (sum + deviation, seen + 1);
            }

            Add((sum / seen) - row[OwnDeviation]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddUsualDay(LinkSeries series, int at)
    {
        var usual = series.ProfileAt(at);
        Add(usual.Level);
        Add(usual.Spread);
        Add(usual.Level - series.ProfileAt(at - 4).Level);
        foreach (var lead in (ReadOnlySpan<int>)[2, 5, 8, 12, 18, 26])
        {
            Add(series.ProfileAt(at + lead).Level - usual.Level);
        }

        Add(series.ProfileAt(at + 5).Spread);
        Add(series.ProfileAt(at + 12).Spread);
        Add(series.ProfileAt(at + 24).Spread);
        var moment = series.TimesOfWeek[at];
        var (sin, cos) = float.SinCosPi(2f * moment.Clock / LocalDay.UsualLength);
        Add(sin);
        Add(cos);
        Add(sin * cos);
        Add((cos * cos) - (sin * sin));
        Add(moment.Kind >= DayKind.Saturday ? 1 : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddStretch(ReadOnlySpan<LinkSeries?> stretch, int at)
    {
        float slowness = 0,
            deviation = 0,
            trend = 0,
            longTrend = 0,
            outlook = 0,
            seen = 0;
        foreach (var series in stretch)
        {
            if (
                series?.Newest(at, 3) is >= 0 and int newest
                && series.Deviation(newest) is var now
                && !float.IsNaN(now)
            )
            {
                slowness += series.Observed(newest);
                deviation += now;
                trend += now - series.Deviation(newest - 1) is var step && float.IsNaN(step) ? 0 : step;
                longTrend += now - series.Deviation(newest - 4) is var drift && float.IsNaN(drift) ? 0 : drift;
                outlook += series.ProfileAt(at + 6).Level - series.ProfileAt(at).Level;
                seen++;
            }
        }

        Add(slowness / seen);
        Add(deviation / seen);
        Add(trend / seen);
        Add(longTrend / seen);
        Add(outlook / seen);
        Add(seen == 0 ? 1 : 0);
    }
}
