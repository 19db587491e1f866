using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>How sure a link's forecast is for one interval.</summary>
/// <param name="Spread">The standard deviation of its time, over the mean.</param>
/// <param name="Freshness">1 at the moment of its newest reading, falling to 0 where only history is left.</param>
/// <param name="Basis">What it rests on.</param>
/// <param name="IsThin">Whether its readings or history are those of single vehicles, and not of a detector.</param>
/// <param name="QueueSeconds">The delay from missed green lights that its counted load may bring.</param>
internal readonly record struct ForecastUncertainty(
    float Spread,
    float Freshness,
    Basis Basis,
    bool IsThin = false,
    Half QueueSeconds = default
);

/// <summary>A link's mean time in each of a run of intervals, and how sure each is.</summary>
internal sealed record LinkForecast(float[] Seconds, ForecastUncertainty[] Uncertainties)
{
    public ForecastUncertainty UncertaintyAt(double clock) =>
        Uncertainties[(int)Math.Min(clock / FiveMinutes.Seconds, Uncertainties.Length - 1)];
}
