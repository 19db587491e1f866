using NodaTime;

namespace StreamRouting.Core.Trips;

/// <summary>How long a trip was promised to take.</summary>
internal enum TripLength
{
    Under10Minutes,
    From10To20Minutes,
    From20To40Minutes,
    Over40Minutes,
}

internal static class TripLengths
{
    private static readonly string[] Labels = ["under_10_min", "10_to_20_min", "20_to_40_min", "over_40_min"];

    public static string Label(this TripLength length) => Labels[(int)length];
}

/// <summary>When a promise was made.</summary>
internal enum PromiseStage
{
    AtDeparture,
    UnderWay,
}

/// <summary>The promises that are counted together. The date and hour are local, and those of the promise.</summary>
internal readonly record struct ScoreGroup(LocalDate Date, int Hour, TripLength Length, PromiseStage Stage)
{
    public static ScoreGroup Of(LocalDateTime made, double p50Seconds, PromiseStage stage) =>
        new(
            made.Date,
            made.Hour,
            (p50Seconds / 60) switch
            {
                < 10 => TripLength.Under10Minutes,
                < 20 => TripLength.From10To20Minutes,
                < 40 => TripLength.From20To40Minutes,
                _ => TripLength.Over40Minutes,
            },
            stage
        );
}

/// <summary>How some promises were kept, as sums.</summary>
/// <param name="Early">Those whose trips ended before p05.</param>
/// <param name="Inside">Those that ended from p05 to p95.</param>
/// <param name="Late">Those that ended after p95.</param>
/// <param name="Errors">The sum of |p50 − measured| / measured.</param>
/// <param name="Widths">The sum of (p95 − p05) / measured.</param>
internal readonly record struct PromiseScore(long Early, long Inside, long Late, double Errors, double Widths)
{
    public long Count => Early + Inside + Late;

    public static PromiseScore Of(double p05, double p50, double p95, double measured) =>
        new(
            measured < p05 ? 1 : 0,
            measured >= p05 && measured <= p95 ? 1 : 0,
            measured > p95 ? 1 : 0,
            Math.Abs(p50 - measured) / measured,
            (p95 - p05) / measured
        );

    public static PromiseScore Sum(IEnumerable<PromiseScore> scores) =>
        scores.Aggregate(default(PromiseScore), (sum, each) =>
            new(
                sum.Early + each.Early,
                sum.Inside + each.Inside,
                sum.Late + each.Late,
                sum.Errors + each.Errors,
                sum.Widths + each.Widths
            )
        );
}
