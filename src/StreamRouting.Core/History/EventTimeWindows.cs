using System.Reactive.Linq;
using System.Reactive.Subjects;

namespace StreamRouting.Core.History;

/// <summary>
/// Groups one source's readings into hours of event time. A window is closed by the source's own clock passing it, so a
/// wrong clock closes nobody else's windows, and a silent partition holds none open.
/// </summary>
internal static class EventTimeWindows
{
    private const long HourMilliseconds = 3_600_000;
    private const long LatenessMilliseconds = 10 * 60_000;

    // A reading further on than this belongs to another stream of the same sensor, as when old days are backfilled
    // during live running. It says nothing about whether this hour is complete.
    private const long ReachMilliseconds = 2 * HourMilliseconds;

    public static int HourOf(Sample sample) => (int)(sample.UnixMilliseconds / HourMilliseconds);

    /// <summary>The windows that the held and the fresh readings make together, closed ones first.</summary>
    public static List<Window> Form(IReadOnlyCollection<Sample> held, IReadOnlyCollection<Sample> fresh)
    {
        // Five batches in six lie within one hour, which none of its own readings can close.
        List<Sample> all = [.. held, .. fresh];
        if (all is [var first, ..] && HourOf(first) is var hour && all.TrueForAll(sample => HourOf(sample) == hour))
        {
            return [new Window(hour, all, IsClosed: false)];
        }

        var windows = new List<Window>();
        var ended = false;
        using var readings = new Subject<Sample>();
        using var clock = new Subject<long>();
        using var subscription = readings
            .GroupByUntil(HourOf, window => clock.Where(time => Passes(time, window.Key)))
            .SelectMany(
                window => window.ToList(),
                (window, samples) => new Window(window.Key, samples, IsClosed: !ended)
            )
            .Subscribe(windows.Add);

        foreach (var sample in held)
        {
            readings.OnNext(sample);
        }

        foreach (var sample in fresh.OrderBy(sample => sample.UnixMilliseconds))
        {
            readings.OnNext(sample);
            clock.OnNext(sample.UnixMilliseconds);
        }

        ended = true;
        readings.OnCompleted();
        return windows;
    }

    private static bool Passes(long time, int hour) =>
        time - ((hour + 1) * HourMilliseconds) is >= LatenessMilliseconds and < ReachMilliseconds;

    internal readonly record struct Window(int Hour, IList<Sample> Samples, bool IsClosed);
}
