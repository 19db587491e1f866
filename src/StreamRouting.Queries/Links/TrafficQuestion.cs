using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries.Links;

/// <summary>Every link's present state.</summary>
/// <param name="EventTime">The present.</param>
/// <param name="LastReading">The latest reading; null before the first.</param>
/// <param name="Stale">Whether the feed has been silent for a quarter of an hour.</param>
/// <param name="PercentOfFreeSpeed">For each link of the network; 0 where it is closed.</param>
/// <param name="Basis">A letter for each link: l for live, h for history, s for simulated, f for free flow.</param>
internal sealed record Traffic(
    DateTimeOffset EventTime,
    DateTimeOffset? LastReading,
    bool Stale,
    IReadOnlyList<int> PercentOfFreeSpeed,
    string Basis
)
{
    /// <summary>Where only some links were asked for: the place of each in the network.</summary>
    public IReadOnlyList<int>? Links { get; init; }
}

/// <summary>Every link's present speed, and what it rests on.</summary>
/// <param name="LastReading">The time of the latest reading, by which the answer may be stale.</param>
internal sealed record TrafficQuestion(Instant? LastReading) : IQuestion<Traffic>
{
    private static readonly Duration StaleAfter = Duration.FromMinutes(15);

    /// <summary>By default now.</summary>
    public string? At { get; init; }

    /// <summary>By default all.</summary>
    public IReadOnlyList<LinkId>? Links { get; init; }

    public async Task<Traffic> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var network = context.Network;
        var now = await context.Traffic.AtAsync(await context.TimeOfAsync(At), cancellation);
        var links = Links ?? network.LinkIds;
        var (forecast, clock, _) = context.StartOn(now);
        int Percent(LinkId link) =>
            forecast.IsClosed(link, clock, clock + 1)
                ? 0
                : Math.Max(
                    1,
                    (int)Math.Round(100 * network[link].FreeFlowSeconds / (forecast.ExitIfOpen(link, clock) - clock))
                );

        // Of the past, only each link's own intervals say how fresh its readings were.
        var last = At is not null && LastReading > now.Now ? now.States.Max(state => state?.Newest.Start) : LastReading;
        return new Traffic(
            context.Local(now.Now),
            last is { } time ? context.Local(time) : null,
            Stale: !(now.Now - last < StaleAfter),
            [.. links.Select(Percent)],
            string.Concat(links.Select(link => forecast.UncertaintyAt(link, clock).Basis.WireName()[0]))
        )
        {
            Links = Links?.Select(link => link.Index).ToList(),
        };
    }
}

/// <summary>The present speed of each link that has more than free flow behind it; 0 where it is closed.</summary>
internal sealed record KnownSpeedsQuestion : IQuestion<Dictionary<LinkId, Speed>>
{
    public async Task<Dictionary<LinkId, Speed>> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var now = await context.Traffic.AtAsync(null, cancellation);
        var (forecast, clock, _) = context.StartOn(now);
        var disrupted = now
            .Incidents.Where(each => each.IsInForceAt(now.Now))
            .SelectMany(each => each.Links)
            .ToHashSet();
        return context
            .Network.LinkIds.Where(link =>
                forecast.UncertaintyAt(link, clock).Basis != Basis.FreeFlow || disrupted.Contains(link)
            )
            .ToDictionary(
                link => link,
                link => new Speed(3.6 * context.Network[link].LengthMetres / (forecast.Exit(link, clock) - clock))
            );
    }
}
