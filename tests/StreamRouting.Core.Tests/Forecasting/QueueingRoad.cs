using NodaTime;

namespace StreamRouting.Core.Tests.Forecasting;

/// <summary>
/// A road on which random slow spells start at the far end, and reach each link ten minutes after the one beyond it.
/// </summary>
internal static class QueueingRoad
{
    public const int Days = 16;

    private static readonly LocalDateTime Origin = new(2012, 4, 1, 0, 0);

    /// <summary>The links run from AB to GH, and usually take about 100 s.</summary>
    public static Town Record(Func<string, LocalDateTime, double, double?>? tamper = null)
    {
        var random = new Random(1);
        var wave = new double[20_000];
        for (var at = 1; at < wave.Length; at++)
        {
            wave[at] = (0.85 * wave[at - 1]) + (0.4 * (random.NextDouble() - 0.5));
        }

        return new Town("A>B>C>D>E>F>G>H").Past(Days, (link, at) =>
        {
            var interval = (int)(Period.Between(Origin, at, PeriodUnits.Minutes).Minutes / 5) + (2 * (link[0] - 'A'));
            var seconds = 100 * Math.Exp(wave[interval] + (0.05 * (random.NextDouble() - 0.5)));
            return tamper is null ? seconds : tamper(link, at, seconds);
        });
    }
}
