using StreamRouting.Core.Flows;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// Estimates the vehicles an hour on links with no count, which would else look empty however many are sent there. What
/// arrives at a junction goes on by the advice, as far as the next count or junction.
/// </summary>
internal static class NetworkLoading
{
    public static Dictionary<LinkId, double> Of(Advice?[] advice, LinkFlows flows)
    {
        var network = flows.Network;
        Dictionary<LinkId, double> perHour = [];
        foreach (var each in advice)
        {
            if (
                each is not { Key.FromLink: null, NextLink: { } next }
                || flows.ArrivingAt(each.Key.Node) is not (> 0 and var arriving)
            )
            {
                continue;
            }

            foreach (var (first, share) in each.Split ?? [new(next, 1)])
            {
                for (var link = first; flows[link] is null; link = network.Outgoing(network[link].To)[0])
                {
                    perHour[link] = perHour.GetValueOrDefault(link) + (share * arriving);
                    if (network[link].To == each.Key.Destination || network.Outgoing(network[link].To).Length != 1)
                    {
                        break;
                    }
                }
            }
        }

        return perHour;
    }
}
