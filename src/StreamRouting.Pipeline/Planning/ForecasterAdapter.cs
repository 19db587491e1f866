using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Planning;

/// <summary>Shows a host's forecaster each link in the users' own terms, and checks what it writes.</summary>
internal sealed class ForecasterAdapter(IForecaster forecaster) : IForecastOverride
{
    public void Apply(
        RoadNetwork network,
        LinkId link,
        LinkState? state,
        FiveMinutes now,
        FiveMinutes first,
        LinkForecast forecast
    )
    {
        var spreads = Array.ConvertAll(forecast.Uncertainties, uncertainty => uncertainty.Spread);
        var observed = state is null ? [] : state.Seconds.AsSpan();
        var observedFrom = state is null ? now : state.Newest - (observed.Length - 1);
        forecaster.Forecast(
            new LinkForecastContext
            {
                LinkId = network[link].Id,
                FreeFlowSeconds = network[link].FreeFlowSeconds,
                ObservedSeconds = observed[..Math.Clamp(now - observedFrom + 1, 0, observed.Length)],
                ObservedStart = observedFrom.Start.InLocal(network.TimeZone),
                Start = first.Start.InLocal(network.TimeZone),
                MeanSeconds = forecast.Seconds,
                RelativeSd = spreads,
            }
        );
        for (var at = 0; at < spreads.Length; at++)
        {
            var spreadIsValid = spreads[at] is >= 0.001f and <= 100 || spreads[at] == forecast.Uncertainties[at].Spread;
            if (forecast.Seconds[at] is not (> 0 and < 1e8f) || !spreadIsValid)
            {
                throw new InvalidOperationException(
                    $"{forecaster.GetType().Name} gave link {UserText.Quote(network[link].Id)} a mean of "
                        + $"{forecast.Seconds[at]} s and a "
                        + $"relative standard deviation of {spreads[at]}. The first must be above 0 and under "
                        + "1e8, the second from 0.001 to 100."
                );
            }

            forecast.Uncertainties[at] = forecast.Uncertainties[at] with { Spread = spreads[at] };
        }
    }
}
