using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// Has the last word on each link's forecast, before incidents are laid over it. It is called from any thread.
/// </summary>
internal interface IForecastOverride
{
    /// <summary>Changes in place a new forecast that begins at <paramref name="first"/>.</summary>
    void Apply(
        RoadNetwork network,
        LinkId link,
        LinkState? state,
        FiveMinutes now,
        FiveMinutes first,
        LinkForecast forecast
    );
}
