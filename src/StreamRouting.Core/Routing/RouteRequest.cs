using System.Runtime.CompilerServices;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>One trip to be routed, leaving when the forecast's clock reads <paramref name="Clock"/>.</summary>
internal sealed record RouteRequest(
    Forecast Forecast,
    double Clock,
    TripEnd From,
    TripEnd To,
    double Alpha,
    Vehicle Vehicle
)
{
    private readonly bool isPlain = !Vehicle.HasWeights && Vehicle.Banned.Count == 0;

    /// <summary>Whether any way of about the least mean will do, with no corridor and no policy.</summary>
    public bool IsHurried { get; init; }

    /// <summary>
    /// The mean time of a span and what its toll and distance are worth; infinite where it is closed or banned.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double CostOf(LinkSpan span, double clock) => Forecast.Exit(span, clock) - clock + ExtraOf(span);

    /// <summary>What a span costs besides its time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ExtraOf(LinkSpan span) =>
        isPlain ? 0
        : span.Share > 0 && Vehicle.Banned.Contains(span.Link) ? double.PositiveInfinity
        : Vehicle.SurchargeOf(Forecast.Network, [span]);
}
