using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Alerts;

internal enum Severity : byte
{
    Usual,

    /// <summary>Enough to belong to an alert, and to keep it in force.</summary>
    Slow,

    /// <summary>Enough to raise one.</summary>
    Jammed,
}

/// <summary>
/// Holds a link's times against its usual ones for the hour: a standard normal deviate on the logarithm of the time.
/// </summary>
internal sealed class JamTest
{
    private const double JamDeviations = 3;
    private const double SlowDeviations = 1.5;

    // Times over the usual time, and over free flow. On a steady road a small change is many deviations, and no news.
    private const double JamRatio = 1.5;
    private const double SlowRatio = 1.25;

    // Spreads of the logarithm: the least of any link, what one day of history leaves in doubt, that of a street
    // from day to day, and that of one vehicle on it.
    private const double LeastSpread = 0.05;
    private const double OneDaySpread = 0.3;
    private const double StreetSpread = 0.3;
    private const double VehicleSpread = 0.6;

    private readonly DayModel model;
    private readonly int link;
    private readonly TimeOfWeek[] moments;
    private readonly LinkSeries series;

    /// <param name="model">The usual times.</param>
    /// <param name="link">The link's index.</param>
    /// <param name="first">The interval from which the others are counted.</param>
    /// <param name="moments">Where each stands in the week.</param>
    public JamTest(DayModel model, int link, FiveMinutes first, TimeOfWeek[] moments)
    {
        this.model = model;
        this.link = link;
        this.moments = moments;
        series = model.SeriesOf(link, first, moments, []);
    }

    /// <summary>False for most times, and needs no history.</summary>
    public static bool MayBeSlow(Link link, double seconds) => seconds >= SlowRatio * link.FreeFlowSeconds;

    /// <summary>
    /// A heavy day slows a link and the next one too. A blockage starves the next, so how much quicker than usual that
    /// one is counts towards a jam.
    /// </summary>
    public static bool IsBlockage(double deviations, double onNextLink) => deviations - onNextLink >= JamDeviations;

    /// <summary>NaN where history says nothing of that hour. No time is then unusual.</summary>
    public double UsualSeconds(int at) =>
        series.ProfileAt(at).Level is var level && !float.IsNaN(level)
            ? model.Network.FreeFlowSeconds[link] * Math.Exp(level)
        : model.HasLearntTimes ? model.UsualSeconds(link, moments[at])
        : double.NaN;

    /// <param name="at">The interval.</param>
    /// <param name="seconds">The link's time in it.</param>
    /// <param name="vehicles">How many probes that rests on; infinity for a detector.</param>
    /// <param name="isQueued">Whether occupancy shows a queue too. Less slowing is then enough.</param>
    public Severity Of(int at, double seconds, double vehicles = double.PositiveInfinity, bool isQueued = false)
    {
        var ratio = RatioOf(at, seconds);

        // A planning model's connector takes no time, and a profile cannot hold how much slower than that traffic is.
        if (!(ratio >= SlowRatio) || model.Network.Links[link].FreeSpeed.Kph > ReadingValidator.MaxKph)
        {
            return Severity.Usual;
        }

        var deviations = Deviations(at, seconds, vehicles);
        return deviations >= JamDeviations && (isQueued || ratio >= JamRatio) ? Severity.Jammed
            : deviations >= SlowDeviations ? Severity.Slow
            : Severity.Usual;
    }

    /// <summary>How much slower than usual a time is; negative for quicker, and NaN where nothing is usual.</summary>
    public double Deviations(int at, double seconds, double vehicles = double.PositiveInfinity)
    {
        var usual = series.ProfileAt(at);
        var days = series.UsesNeighbourProfile ? 1.0 : series.HistoryDays;
        var variance = float.IsNaN(usual.Level)
            ? Square(StreetSpread)
            : (Square(usual.Spread) * (1 + (1 / days))) + Square(LeastSpread) + Square(OneDaySpread / days);
        return Math.Log(RatioOf(at, seconds)) / Math.Sqrt(variance + (Square(VehicleSpread) / vehicles));
    }

    private static double Square(double value) => value * value;

    private double RatioOf(int at, double seconds) =>
        seconds / Math.Max(UsualSeconds(at), model.Network.FreeFlowSeconds[link]);
}
