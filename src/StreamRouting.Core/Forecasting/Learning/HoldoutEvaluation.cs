using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>A trip of the past: what would have been forecast for it, and what it took.</summary>
internal readonly record struct HoldoutTrip(RouteAccumulator Forecast, double ActualSeconds)
{
    public double Error => Math.Log(ActualSeconds / Forecast.Seconds);
}

/// <summary>Drives the trial routes through a day that the predictor has not learnt from.</summary>
internal static class HoldoutEvaluation
{
    private const int Intervals = 25;
    private const int IntervalsBetweenDepartures = 4;
    private const int RoutesPerDeparture = 60;

    // How long before leaving the question is asked, in turn: mostly at once, and sometimes with no live data left.
    private static readonly int[] Notices = [0, 0, 4, 0, 0, 12, 0, 0, 2, 0, DeviationDecay.MaxLead];

    public static List<HoldoutTrip> Run(RoadNetwork network, Predictor predictor, HoldoutRoutes routes, TrainingDay day)
    {
        var trials = new List<HoldoutTrip>();
        var turn = day.Day.Date.DayOfYear;
        for (var at = turn % IntervalsBetweenDepartures; at < day.Day.Length; at += IntervalsBetweenDepartures, turn++)
        {
            var first = day.Day.First + at;
            var now = first - (1 + Notices[turn % Notices.Length]);
            var times = new Dictionary<LinkId, (LinkForecast Forecast, float[] Actual)>();
            for (var index = 0; index < RoutesPerDeparture; index++)
            {
                var tally = default(RouteAccumulator);
                var actual = 0.0;
                foreach (var link in routes.Routes[((turn * RoutesPerDeparture) + index) % routes.Routes.Count])
                {
                    // A link whose time was not seen cannot be judged, so the trip skips it.
                    var series = day.Series[link.Index]!;
                    if (float.IsNaN(series.Deviation(at + (int)(actual / FiveMinutes.Seconds))))
                    {
                        continue;
                    }

                    if (!times.TryGetValue(link, out var of))
                    {
                        times[link] = of = (
                            predictor.Predict(near => day.Series[near], link.Index, now, first, Intervals),
                            Actual(network[link], series, at)
                        );
                    }

                    tally.Add(
                        network[link],
                        LinkTraversal.Exit(of.Forecast.Seconds, tally.Seconds) - tally.Seconds,
                        of.Forecast.UncertaintyAt(tally.Seconds)
                    );
                    actual = LinkTraversal.Exit(of.Actual, actual);
                }

                if (actual > 0)
                {
                    trials.Add(new HoldoutTrip(tally, actual));
                }
            }
        }

        return trials;
    }

    private static float[] Actual(Link link, LinkSeries series, int from)
    {
        var seconds = new float[Intervals];
        var held = 0f;
        for (var index = 0; index < Intervals; index++)
        {
            held = series.Observed(from + index) is var seen && float.IsNaN(seen) ? held : seen;
            seconds[index] = (float)link.FreeFlowSeconds * MathF.Exp(held);
        }

        return seconds;
    }
}
