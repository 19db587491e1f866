using System.Collections.Immutable;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.History;

/// <summary>
/// An hour of one source whose cells are not sealed yet, so that each reading is still held and a duplicate is known.
/// </summary>
/// <param name="Source">The sensor, or the probes.</param>
/// <param name="Hour">Hours since 1970.</param>
/// <param name="Samples">Distinct, and in order of time.</param>
/// <param name="SealedCells">The cells that were already sealed when these readings came: this window is a backfill of
/// them.</param>
internal sealed record OpenWindow(
    string Source,
    int Hour,
    ImmutableArray<Sample> Samples,
    ImmutableDictionary<FiveMinutes, Cell> SealedCells
);

/// <summary>Readings of one cell that could not be stored.</summary>
internal readonly record struct LostReadings(string Source, FiveMinutes Interval, Rejection Why);
