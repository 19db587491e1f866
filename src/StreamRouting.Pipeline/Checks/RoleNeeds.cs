using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Pipeline.Checks;

/// <summary>
/// What a role does with Kafka. Besides, every role describes all the deployment's topics and groups.
/// </summary>
/// <param name="Role">The role.</param>
/// <param name="Shares">The topics that it reads as a member of their groups.</param>
/// <param name="Follows">Those that it reads whole, in no group.</param>
/// <param name="Writes">Those that it writes.</param>
internal sealed record RoleNeeds(Roles Role, string[] Shares, string[] Follows, string[] Writes)
{
    public static IEnumerable<RoleNeeds> Of(PipelineOptions options)
    {
        var topics = options.Topics;
        var copies = TopicSetup
            .Wanted(options)
            .Select(topic => topic.Name)
            .Intersect([topics.RegistryGuidance, topics.RegistryHeartbeats]);
        RoleNeeds[] all =
        [
            new(
                Roles.Locate,
                [topics.Readings, .. options.Sources.Select(source => source.Topic)],
                [],
                [topics.Readings, topics.LinkSpeeds, topics.Rejected]
            ),
            new(Roles.Aggregate, [topics.LinkSpeeds, topics.Incidents], [], [topics.LinkStates, topics.Rejected]),
            new(
                Roles.Plan,
                [topics.Destinations, topics.Trips],
                [topics.LinkStates],
                [
                    topics.Guidance,
                    topics.Heartbeats,
                    topics.Trips,
                    topics.TripUpdates,
                    topics.Alerts,
                    topics.Rejected,
                    .. copies,
                ]
            ),
            new(
                Roles.Gateway,
                [],
                [topics.LinkStates, topics.Guidance, topics.Heartbeats, topics.TripUpdates],
                [topics.Readings, topics.Trips]
            ),
        ];
        return all.Where(needs => options.Roles.HasFlag(needs.Role));
    }
}
