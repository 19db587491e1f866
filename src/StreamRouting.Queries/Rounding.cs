namespace StreamRouting.Queries;

/// <summary>How many digits an answer's numbers have.</summary>
internal static class Rounding
{
    /// <summary>For seconds and metres on the road.</summary>
    public static double Tenths(double value) => Math.Round(value, 1);

    public static double? Tenths(double? value) => value is { } known ? Tenths(known) : null;

    /// <summary>
    /// Without the noise of floating point, and otherwise as it is: a user's own times may be in any unit.
    /// </summary>
    public static double Tidy(double value) => Math.Round(value, 6);

    public static double? Tidy(double? value) => value is { } known ? Tidy(known) : null;
}
