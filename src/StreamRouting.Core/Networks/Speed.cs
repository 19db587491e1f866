namespace StreamRouting.Core.Networks;

internal enum SpeedUnit
{
    Kph,
    Mph,
    MetresPerSecond,
    Knots,
}

/// <summary>A speed, whatever unit it came in.</summary>
internal readonly record struct Speed(double Kph)
{
    public const double MetresPerMile = 1609.344;

    public double MetresPerSecond => Kph / 3.6;

    public static Speed From(double value, SpeedUnit unit) => new(value * KphPer(unit));

    public double In(SpeedUnit unit) => Kph / KphPer(unit);

    private static double KphPer(SpeedUnit unit) =>
        unit switch
        {
            SpeedUnit.Mph => MetresPerMile / 1000,
            SpeedUnit.MetresPerSecond => 3.6,
            SpeedUnit.Knots => 1.852,
            _ => 1,
        };
}
