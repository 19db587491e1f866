using System.Text.RegularExpressions;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Tables;

internal sealed record LengthUnit(string Name, double Metres)
{
    public static LengthUnit Metre { get; } = new("metres", 1);

    public static LengthUnit Kilometre { get; } = new("kilometres", 1000);

    public static LengthUnit Mile { get; } = new("miles", Speed.MetresPerMile);

    public static LengthUnit Foot { get; } = new("feet", 0.3048);

    public static IReadOnlyList<LengthUnit> All { get; } = [Metre, Kilometre, Mile, Foot];

    public bool IsImperial => this == Mile || this == Foot;
}

internal readonly record struct ColumnName(string Name, SpeedUnit? Unit);

/// <summary>The names that files and people give to units.</summary>
internal static partial class Units
{
    public static SpeedUnit? OfSpeed(string name) =>
        Header.Fold(name) switch
        {
            "KPH" or "KMH" or "KMPH" or "KMHR" or "KMPERHOUR" or "KILOMETERSPERHOUR" or "KILOMETRESPERHOUR" =>
                SpeedUnit.Kph,
            "MPH" or "MIH" or "MIHR" or "MILEPERHOUR" or "MILESPERHOUR" => SpeedUnit.Mph,
            "MS" or "MPS" or "MSEC" or "METERSPERSECOND" or "METRESPERSECOND" => SpeedUnit.MetresPerSecond,
            "KNOTS" => SpeedUnit.Knots,
            _ => null,
        };

    public static LengthUnit? OfLength(string name) =>
        Header.Fold(name) switch
        {
            "M" or "METER" or "METERS" or "METRE" or "METRES" => LengthUnit.Metre,
            "KM" or "KILOMETER" or "KILOMETERS" or "KILOMETRE" or "KILOMETRES" => LengthUnit.Kilometre,
            "MI" or "MILE" or "MILES" => LengthUnit.Mile,
            "FT" or "FOOT" or "FEET" => LengthUnit.Foot,
            _ => null,
        };

    /// <summary>
    /// Splits a column name such as <c>Speed (km/h)</c> or <c>speed_mph</c> into what it measures and its unit.
    /// </summary>
    public static ColumnName Split(string column) =>
        SpeedSuffix().Match(column) is { Success: true } suffix && OfSpeed(suffix.Value) is not null
            ? new(column[..suffix.Index], OfSpeed(suffix.Value))
            : new(column, null);

    public static Speed? In(this double? value, SpeedUnit unit) => value is null ? null : Speed.From(value.Value, unit);

    public static string Label(this SpeedUnit unit) =>
        unit switch
        {
            SpeedUnit.Mph => "mph",
            SpeedUnit.MetresPerSecond => "m/s",
            SpeedUnit.Knots => "knots",
            _ => "km/h",
        };

    /// <summary>As options, files and JSON spell it.</summary>
    public static string Code(this SpeedUnit unit) => unit == SpeedUnit.Kph ? "kph" : unit.Label();

    [GeneratedRegex(
        @"([ _(\[]+|(?<=speed))(kph|km[/_p]?h|mph|mi/h|m[/_p]?s|[a-z]+[ _]per[ _](hour|second))[)\]]?$",
        RegexOptions.IgnoreCase | RegexOptions.RightToLeft
    )]
    private static partial Regex SpeedSuffix();
}
