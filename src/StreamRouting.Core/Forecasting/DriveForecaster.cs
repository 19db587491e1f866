using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>Forecasts a past drive from what had been observed before it began. For one thread.</summary>
internal sealed class DriveForecaster(DayModel model, Func<int, LinkSeries?> seriesOf)
{
    private readonly Predictor predictor = model.NewPredictor();

    /// <summary>A turn that the network bans was driven all the same, and costs nothing.</summary>
    public static double TurnSecondsOf(RoadNetwork network, Drive drive, int index) =>
        index > 0
        && network.Roads.SpanOf(drive.Links[index - 1], drive.Links[index]).TurnSeconds
            is < double.PositiveInfinity
                and var seconds
            ? seconds
            : 0;

    /// <summary>For the whole trip, with its trimmed ends taken to be like the rest.</summary>
    public RouteAccumulator AtDeparture(Drive drive)
    {
        var tally = default(RouteAccumulator);
        var now = FiveMinutes.Containing(drive.Depart) - 1;
        foreach (var (at, link) in drive.Links.Index())
        {
            var interval = FiveMinutes.Containing(drive.Depart + Duration.FromSeconds(tally.Seconds));
            var forecast = predictor.Predict(seriesOf, link.Index, now, interval, 1);
            var share = Math.Max(1e-3, drive.ShareOf(at));
            var seconds = TurnSecondsOf(model.Network, drive, at) + (share * forecast.Seconds[0]);
            tally.Add(model.Network[link], seconds / drive.Share, forecast.Uncertainties[0], share / drive.Share);
            tally.CountTurn(link, model.Neighbours);
        }

        return tally;
    }
}
