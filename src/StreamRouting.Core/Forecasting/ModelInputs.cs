using NodaTime;
using StreamRouting.Core.Forecasting.Learning;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>What a <see cref="DayModel"/> learns from.</summary>
internal sealed record ModelInputs(
    RoadNetwork Network,
    TrafficCalendar Calendar,
    IRecordedDays Days,
    IReadOnlyList<Incident> Incidents,
    int WindowDays
)
{
    /// <summary>Null where none are kept.</summary>
    public IRecordedDrives? Drives { get; init; }

    /// <summary>They spare a fit most of its reading, and change nothing in the model.</summary>
    public IRollups? Rollups { get; init; }

    /// <summary>Nothing is learnt from it, and it is not saved with the model.</summary>
    public SimulatedPrior? Prior { get; init; }

    /// <summary>The same holds for this.</summary>
    public IForecastOverride? Override { get; init; }

    /// <summary>
    /// The stored dates before <paramref name="date"/>. The window ends at the newest of them, so that a question long
    /// after the data still has a history.
    /// </summary>
    public IReadOnlyList<LocalDate> DatesFor(LocalDate date)
    {
        var before = Days.Dates.Union(Drives?.Dates ?? []).Where(stored => stored < date).Order().ToList();
        return
        [
            .. before.Where(stored =>
                Period.DaysBetween(stored, before[^1]) < Math.Min(WindowDays, DayWeights.MaxDays)
            ),
        ];
    }
}
