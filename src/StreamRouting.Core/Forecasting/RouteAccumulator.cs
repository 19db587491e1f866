using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting;

/// <summary>Adds up the forecasts of the links along a route.</summary>
internal struct RouteAccumulator
{
    // A queue reaches a few kilometres, so the errors of links that far apart go together. Calibration corrects the
    // rest.
    private const double CorrelationMetres = 4000;

    private double nearbySd;
    private double freshSeconds;
    private double liveSeconds;
    private double historySeconds;
    private double simulatedSeconds;
    private double unknownSeconds;
    private double thinSeconds;
    private int? straightOn;

    public double Seconds { readonly get; private set; }

    public double FreeFlowSeconds { readonly get; private set; }

    /// <summary>The variance if errors go together only between links that are near each other.</summary>
    public double Variance { readonly get; private set; }

    /// <summary>The standard deviation if all errors go together.</summary>
    public double SumOfSds { readonly get; private set; }

    /// <summary>The sum of the links' <see cref="ForecastUncertainty.QueueSeconds"/>.</summary>
    public double QueueSeconds { readonly get; private set; }

    public double Metres { readonly get; private set; }

    /// <summary>How often the route leaves the road that it was on.</summary>
    public int Turns { readonly get; private set; }

    public readonly double ThinShare => thinSeconds / Seconds;

    public readonly double Freshness => freshSeconds / Seconds;

    public readonly double ShareOn(Basis basis) =>
        basis switch
        {
            Basis.Live => liveSeconds,
            Basis.History => historySeconds,
            Basis.Simulated => simulatedSeconds,
            _ => unknownSeconds,
        } / Seconds;

    public void CountTurn(LinkId onto, RoadNeighbours roads)
    {
        Turns += straightOn is null || straightOn == onto.Index ? 0 : 1;
        straightOn = roads.After(onto.Index);
    }

    public void Add(Link link, double seconds, ForecastUncertainty uncertainty, double share = 1)
    {
        var sd = seconds * uncertainty.Spread;
        var carried = CorrelationMetres / (CorrelationMetres + (share * link.LengthMetres / 2));
        Variance += sd * (sd + (2 * nearbySd * carried));
        nearbySd = ((nearbySd * carried) + sd) * carried;
        SumOfSds += sd;
        QueueSeconds += share * (float)uncertainty.QueueSeconds;
        Metres += share * link.LengthMetres;
        thinSeconds += uncertainty.IsThin ? seconds : 0;
        Seconds += seconds;
        FreeFlowSeconds += share * link.FreeFlowSeconds;
        freshSeconds += seconds * uncertainty.Freshness;
        liveSeconds += uncertainty.Basis == Basis.Live ? seconds : 0;
        historySeconds += uncertainty.Basis == Basis.History ? seconds : 0;
        simulatedSeconds += uncertainty.Basis == Basis.Simulated ? seconds : 0;
        unknownSeconds += uncertainty.Basis == Basis.FreeFlow ? seconds : 0;
    }
}
