using System.Collections.Concurrent;
using System.Text;
using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Queries;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Gateway.Guidance;

/// <summary>
/// The guidance that has a split, for every destination. That is little of it, so a route can say where it is shared
/// out without the rest being held. It may be read from any thread.
/// </summary>
internal sealed class StandingSplits
{
    private readonly ConcurrentDictionary<string, GuidanceMessage> splits = [];

    public void Apply(ConsumedRecord record)
    {
        if (
            record.Value.AsSpan().IndexOf("\"split\""u8) >= 0
            && MessageJson.TryRead(record.Value, MessageJson.Default.GuidanceMessage) is { Split: not null } advice
        )
        {
            splits[advice.Key] = advice;
        }
        else if (!splits.IsEmpty)
        {
            splits.TryRemove(Encoding.UTF8.GetString(record.Key ?? []), out _);
        }
    }

    /// <summary>
    /// The route with the splits that stand along it. Advice that has lapsed by its departure is left out.
    /// </summary>
    public RouteAnswer AddTo(RouteAnswer route, TripQuestion question, QueryContext context)
    {
        var network = context.Network;
        var profile = question.Profile ?? context.Profiles.FirstOrDefault(each => each.Alpha == route.Alpha)?.Name;
        var fromLink = question.FromLink;
        List<SharedJunction> shared = [];
        foreach (var link in splits.IsEmpty || profile is null ? [] : route.Links)
        {
            var node = network[network[network.LinkNamed(link)].From].Id;
            var advice = splits.GetValueOrDefault(MessageKey.Of(profile!, route.To, node, fromLink))
                ?? splits.GetValueOrDefault(MessageKey.Of(profile!, route.To, node));
            if (
                advice is { Split: { } split }
                && route.Depart < advice.ValidUntil
                && advice.AsOf - route.Depart < TimeSpan.FromMinutes(1)
                && split.Any(part => part.Link == link)
            )
            {
                shared.Add(new SharedJunction(node, [.. split.Select(part => new SharedLink(part.Link, part.Share))]));
            }

            fromLink = link;
        }

        return shared is [] ? route : route with { SharedOut = shared };
    }
}
