using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Reliability;

/// <summary>A named run of consecutive links, such as the stretch whose time a roadside sign shows.</summary>
internal sealed record Corridor(string Id, string? Name, ImmutableArray<LinkId> Links)
{
    /// <summary>The time along it for someone who enters at <paramref name="depart"/>; null if they would meet a closure.</summary>
    public Promise? TimeOn(Forecast forecast, Instant depart)
    {
        var (tally, clock) = (default(TripTally), forecast.ClockAt(depart));
        foreach (var link in Links)
        {
            var exit = forecast.Exit(link, clock);
            if (!double.IsFinite(exit))
            {
                return null;
            }

            tally.Add(forecast.Network[link], exit - clock, forecast[link].CertaintyAt(clock));
            clock = exit;
        }

        return Promise.Of(tally, forecast.Calibration);
    }
}
