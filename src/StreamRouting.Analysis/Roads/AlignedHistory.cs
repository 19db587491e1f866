using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Analysis.Roads;

/// <summary>
/// The links' recorded times on some past days, read so that sample m of every link is from the same moment.
/// </summary>
/// <param name="Days">How many days there are.</param>
/// <param name="Seconds">By link: each day in turn, by the clock face; NaN where nothing usable was recorded.</param>
internal sealed record AlignedHistory(int Days, IReadOnlyDictionary<LinkId, float[]> Seconds)
{
    public static AlignedHistory None { get; } = new(0, new Dictionary<LinkId, float[]>());

    /// <summary>The earlier days of the same type, or where there are none, of any.</summary>
    public static List<LocalDate> DaysLike(LocalDate date, IEnumerable<LocalDate> stored, TrafficCalendar calendar)
    {
        var earlier = stored.Where(day => day < date).Order().ToList();
        return earlier.FindAll(day => calendar.TypeOf(day) == calendar.TypeOf(date)) is { Count: > 0 } alike
            ? alike
            : earlier;
    }

    /// <summary>Lays one link's days side by side. A repeated hour keeps its second time round.</summary>
    public static float[] Align(IEnumerable<DayTimes> recorded, List<LocalDate> days, TrafficCalendar calendar)
    {
        var aligned = new float[days.Count * LocalDay.UsualLength];
        Array.Fill(aligned, float.NaN);
        foreach (var (day, seconds) in recorded)
        {
            for (
                int at = 0, start = days.IndexOf(day.Date) * LocalDay.UsualLength;
                at < seconds.Length && start >= 0;
                at++
            )
            {
                aligned[start + (day.Length == LocalDay.UsualLength ? at : calendar.ClockIndex(day.First + at))] =
                    (float)seconds[at];
            }
        }

        return aligned;
    }

    /// <summary>
    /// A link's times in some intervals of each day, going round the clock face at midnight. A gap takes the mean of
    /// the rest. Null where there are only gaps.
    /// </summary>
    public double[]? SamplesOf(LinkId link, int firstInterval, int intervals)
    {
        if (!Seconds.TryGetValue(link, out var seconds))
        {
            return null;
        }

        var samples = new double[Days * intervals];
        var sum = 0.0;
        var known = 0;
        for (var at = 0; at < samples.Length; at++)
        {
            samples[at] = seconds[
                (at / intervals * LocalDay.UsualLength) + ((firstInterval + (at % intervals)) % LocalDay.UsualLength)
            ];
            (sum, known) = samples[at] > 0 ? (sum + samples[at], known + 1) : (sum, known);
        }

        return known == 0 ? null : Array.ConvertAll(samples, sample => sample > 0 ? sample : sum / known);
    }
}
