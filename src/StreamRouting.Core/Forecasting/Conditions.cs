using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Incidents;

namespace StreamRouting.Core.Forecasting;

/// <summary>All that a forecast rests on.</summary>
/// <param name="Model">What history has taught.</param>
/// <param name="Now">The event time. Intervals that begin after it are ignored.</param>
/// <param name="States">By link index. A link that has not changed keeps its object, which is how change is
/// noticed.</param>
/// <param name="Incidents">Present and future ones.</param>
internal sealed record Conditions(
    DayModel Model,
    Instant Now,
    IReadOnlyList<LinkState?> States,
    IReadOnlyList<Incident> Incidents
)
{
    /// <summary>How the drives that have just ended strayed from their promises.</summary>
    public Drift Drift { get; init; }

    /// <summary>By link index, what the counts have shown. They are not stored, so only the live view has any.</summary>
    public IReadOnlyList<LinkFlow?> Flows { get; init; } = [];
}

/// <summary>The best evidence behind a time.</summary>
internal enum Basis : byte
{
    FreeFlow,
    Simulated,
    History,
    Live,
}
