using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>Anonymous drivers who follow the published guidance.</summary>
internal sealed class Subscribers(Scenario scenario, DayModel model, PlanningOptions options) : IAdviser
{
    private readonly LiveFeed feed = new(model);
    private readonly Planner planner = new(scenario.Network, options, [Profile.Fastest]);
    private readonly NodeId[] destinations = [.. scenario.Demands.Select(demand => demand.Destination).Distinct()];

    public Dictionary<AdviceKey, Advice> Standing { get; } = [];

    /// <summary>How many messages had a split.</summary>
    public int Splits { get; private set; }

    public void Observe(Instant now, List<DetectorReading> readings, IReadOnlyList<Motorist> guided)
    {
        feed.Add(now, readings);
        foreach (var advice in planner.Plan(feed.Conditions, destinations))
        {
            Standing[advice.Key] = advice;
            Splits += advice.Split is null ? 0 : 1;
        }
    }

    public LinkId? Next(Motorist motorist, LinkId after)
    {
        var key = new AdviceKey(Profile.Fastest.Name, motorist.Destination, scenario.Network[after].To, after);
        var advice = Standing.GetValueOrDefault(key) ?? Standing.GetValueOrDefault(key with { FromLink = null });
        return advice?.Split is { } split
            ? SteadyDraw.Among([.. split.Select(part => (part.Link, part.Share))], motorist, key.Node)
            : advice?.NextLink ?? (scenario.Network.Outgoing(key.Node) is [var only] ? only : null);
    }
}
