using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>One stored date, and how much it counts.</summary>
internal sealed record WeightedDate(LocalDay Day, TimeOfWeek[] Moments, long Weight)
{
    public DayKind Kind => Moments[0].Kind;
}

/// <summary>What one link's cells of one date give to a model.</summary>
internal sealed class ObservedDay
{
    /// <param name="link">The link.</param>
    /// <param name="date">The date.</param>
    /// <param name="paces">From healthy sources and outside incidents, with NaN for the rest.</param>
    /// <param name="cells">All that was stored.</param>
    public ObservedDay(Link link, WeightedDate date, double[] paces, LinkDay cells)
    {
        Date = date;
        Slowness = Array.Exists(paces, double.IsFinite) ? HistoryReader.SlownessOf(link, paces) : null;
        var seen = 0;
        var changes = 0;
        var last = float.NaN;
        foreach (var value in Slowness ?? [])
        {
            if (float.IsFinite(value))
            {
                changes += seen > 0 && value != last ? 1 : 0;
                seen++;
                last = value;
            }
        }

        Varies = changes >= FaultTests.FourHours;
        IsFlat = seen >= FaultTests.FourHours && changes == 0;
        Steadiness = cells
            .Sources.Where(source => source.Key != Sample.Probes)
            .Sum(source => SteadinessOf(source.Value));
    }

    public WeightedDate Date { get; }

    /// <summary>Null where no interval can be used.</summary>
    public float[]? Slowness { get; }

    /// <summary>Whether it moves about as measured speeds do.</summary>
    public bool Varies { get; }

    public bool IsFlat { get; }

    /// <summary>
    /// The intervals that were reported steadily, less those that were not. A detector reports at a steady rate or by
    /// the clock, and about as many readings each time. Vehicles come when they come.
    /// </summary>
    public int Steadiness { get; }

    private static int SteadinessOf(Cell[] cells)
    {
        var steadiness = 0;
        var last = -1;
        var lastGap = 0;
        for (var at = 0; at < cells.Length; at++)
        {
            if (cells[at].Readings is > 0 and var count)
            {
                if (lastGap > 0)
                {
                    var isOnTime = at - last == lastGap || cells[at].HalfMinutes == cells[last].HalfMinutes;
                    steadiness += isOnTime && Math.Abs(count - cells[last].Readings) <= 0.2 * count ? 1 : -1;
                }

                lastGap = last < 0 ? 0 : at - last;
                last = at;
            }
        }

        return steadiness;
    }
}
