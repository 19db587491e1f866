namespace StreamRouting.Pipeline;

/// <summary>
/// Amends or replaces the built-in forecast, for the guidance that this process plans and the routes that it answers.
/// </summary>
public interface IForecaster
{
    /// <summary>Overwrites whichever of a link's times it knows better. Incidents are laid over the result.</summary>
    /// <remarks>
    /// It is called from several threads at once, for every link, and must not block. A result is kept until readings
    /// on the link's road change or the next five-minute interval begins. An exception, or a value out of range, stops
    /// the pipeline if it comes while planning, and fails the request if it comes while routing. Answers then say
    /// <c>calibrated: false</c>, because the percentiles were checked against the built-in forecast only.
    /// </remarks>
    void Forecast(LinkForecastContext link);
}

/// <summary>One link's forecast, by five-minute intervals. Times are event times.</summary>
public readonly ref struct LinkForecastContext
{
    /// <summary>The link, as the network's <c>link.csv</c> names it.</summary>
    public string LinkId { get; init; }

    /// <summary>Its time on an empty road.</summary>
    public double FreeFlowSeconds { get; init; }

    /// <summary>
    /// Its times in up to 36 recent intervals, oldest first, with NaN for gaps. Empty where it has no recent readings.
    /// </summary>
    public ReadOnlySpan<float> ObservedSeconds { get; init; }

    /// <summary>The start of the first interval of <see cref="ObservedSeconds"/>.</summary>
    public DateTimeOffset ObservedStart { get; init; }

    /// <summary>The start of the first interval to forecast, with the network's offset from UTC.</summary>
    public DateTimeOffset Start { get; init; }

    /// <summary>
    /// Its mean time in each interval, filled with the built-in forecast. Each must stay above 0 and under 10⁸.
    /// </summary>
    public Span<float> MeanSeconds { get; init; }

    /// <summary>
    /// The standard deviation of each time over its mean, filled with the built-in forecast. From 0.001 to 100.
    /// </summary>
    public Span<float> RelativeSd { get; init; }
}
