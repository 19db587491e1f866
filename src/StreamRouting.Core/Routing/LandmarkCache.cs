using StreamRouting.Core.Forecasting;

namespace StreamRouting.Core.Routing;

/// <summary>Landmarks as they hold for one forecast.</summary>
/// <param name="Landmarks">The landmarks.</param>
/// <param name="Forecast">The forecast.</param>
/// <param name="SecondsPerUnit">What their unit is worth at the least.</param>
/// <param name="Tightness">The share of the modelled links' least times that the bounds then count.</param>
internal sealed record LowerBounds(Landmarks Landmarks, Forecast Forecast, double SecondsPerUnit, double Tightness);

/// <summary>
/// Makes landmarks in the background, so that no question waits for them: first once searches have covered the network,
/// and again when poor bounds have cost as much as making new ones would. It is thread-safe.
/// </summary>
internal sealed class LandmarkCache
{
    private const double LeastGoodTightness = 0.8;

    private readonly Lock gate = new();
    private volatile Landmarks? landmarks;
    private volatile LowerBounds? latest;
    private long settledWithPoorBounds;

    /// <summary>Ends when the landmarks that are being made, if any, are in use.</summary>
    public Task Building { get; private set; } = Task.CompletedTask;

    /// <summary>Null until there are landmarks.</summary>
    public LowerBounds? For(Forecast forecast) =>
        landmarks switch
        {
            null => null,
            var known when latest is { } last && last.Landmarks == known && last.Forecast == forecast => last,
            var known => latest = known.For(forecast),
        };

    /// <summary>Notes what a search cost.</summary>
    public void Spent(int settled, Forecast forecast, LowerBounds? used)
    {
        if (used?.Tightness >= LeastGoodTightness)
        {
            return;
        }

        lock (gate)
        {
            settledWithPoorBounds = Building.IsCompleted ? settledWithPoorBounds + settled : 0;
            if (settledWithPoorBounds > (used is null ? 1L : Landmarks.Count) * forecast.Network.Nodes.Length)
            {
                Building = Task.Run(() => landmarks = new Landmarks(forecast));
            }
        }
    }
}
