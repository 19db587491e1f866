using StreamRouting.Core;

namespace StreamRouting.Queries.Reports;

/// <summary>
/// A corridor's time for someone who enters it now. <paramref name="Minutes"/> is the mean rounded up, as a sign shows
/// it.
/// </summary>
internal sealed record CorridorTime(
    string CorridorId,
    string? Name,
    bool Closed,
    int? Minutes,
    double? MeanSeconds,
    double? P05Seconds,
    double? P95Seconds,
    double FreeFlowSeconds,
    string? Basis
);

internal sealed record CorridorTimes(DateTimeOffset AsOf, IReadOnlyList<CorridorTime> Corridors);

/// <summary>The present time along each named corridor.</summary>
internal sealed record CorridorsQuestion : IQuestion<CorridorTimes>
{
    /// <summary>By default now.</summary>
    public string? At { get; init; }

    public async Task<CorridorTimes> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var now = await context.Traffic.AtAsync(await context.TimeOfAsync(At), cancellation);
        var forecast = context.StartOn(now).Forecast;
        var times =
            from corridor in context.Corridors
            let time = corridor.TimeOn(forecast, now.Now)
            select new CorridorTime(
                corridor.Id,
                corridor.Name,
                Closed: time is null,
                time is null ? null : (int)Math.Ceiling(time.MeanSeconds / 60),
                Tenths(time?.MeanSeconds),
                Tenths(time?.P05Seconds),
                Tenths(time?.P95Seconds),
                Tenths(corridor.Links.Sum(link => context.Network[link].FreeFlowSeconds)),
                time?.Basis.WireName()
            );
        return new CorridorTimes(context.Local(now.Now), [.. times]);
    }
}
