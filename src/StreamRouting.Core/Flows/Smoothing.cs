namespace StreamRouting.Core.Flows;

internal static class Smoothing
{
    /// <summary>An exponential mean after a value has stood for some seconds.</summary>
    public static double Towards(double mean, double value, double seconds, double timeConstant) =>
        value + ((mean - value) * Math.Exp(-seconds / timeConstant));
}
