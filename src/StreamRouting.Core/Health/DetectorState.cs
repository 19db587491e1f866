namespace StreamRouting.Core.Health;

internal enum DetectorState : byte
{
    Healthy,
    NoData,
    TooLittleData,
    Stuck,
    ImpossibleValues,
    ZeroOccupancy,
    HighOccupancy,
    OccupancyWithoutFlow,
    StuckOccupancy,
    WrongClock,
}

/// <param name="State">What, if anything, is wrong.</param>
/// <param name="Reason">The evidence, as a sentence for a person.</param>
/// <param name="LeftOut">Whether its present readings are kept out of history and forecasts.</param>
internal sealed record DetectorVerdict(DetectorState State, string Reason, bool LeftOut);
