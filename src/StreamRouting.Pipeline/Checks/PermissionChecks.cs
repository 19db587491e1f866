using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace StreamRouting.Pipeline.Checks;

/// <summary>
/// Whether a login may do what each role does. Kafka lists the operations that it allows (KIP-430), so nothing is
/// tried.
/// </summary>
internal sealed class PermissionChecks(IAdminClient admin, PipelineOptions options, TimeSpan timeout)
{
    /// <param name="existing">The topics that the login can see.</param>
    /// <param name="isMockCluster">Such a cluster has no ACLs, and takes no questions about groups.</param>
    public async Task<List<Check>> RunAsync(IReadOnlyCollection<string> existing, bool isMockCluster)
    {
        var groups = RoleNeeds
            .Of(options)
            .SelectMany(role => role.Shares)
            .Union(Watched(options))
            .Select(topic => options.Topics.GroupOf(topic));
        var allowed = isMockCluster
            ? []
            : await Task.WhenAll(existing.Select(OnTopicAsync).Concat(groups.Select(OnGroupAsync)));
        var checks = Judge(options, resource => Array.Find(allowed, each => each.Resource == resource)?.Operations);
        return isMockCluster
            ? checks.ConvertAll(check => check with { Detail = "A development broker has no ACLs." })
            : checks;
    }

    /// <param name="options">The roles and topics.</param>
    /// <param name="allowed">For <c>topic NAME</c> or <c>group NAME</c>; null where the cluster does not say.</param>
    public static List<Check> Judge(PipelineOptions options, Func<string, List<AclOperation>?> allowed)
    {
        return [.. RoleNeeds.Of(options).Select(CheckOf)];

        Check CheckOf(RoleNeeds role)
        {
            List<Right> wanted =
            [
                .. role.Shares.Concat(role.Follows).Select(topic => new Right(AclOperation.Read, $"topic {topic}")),
                .. role.Writes.Select(topic => new Right(AclOperation.Write, $"topic {topic}")),
                .. role.Shares.Select(topic => new Right(AclOperation.Read, Group(topic))),
                .. Watched(options).Except(role.Shares).Select(topic => new Right(AclOperation.Describe, Group(topic))),
            ];
            var unknown = wanted.FindAll(right => allowed(right.Resource) is null);
            var denied = wanted.FindAll(right => allowed(right.Resource)?.Contains(right.Operation) == false);
            var name = $"kafka_permissions_{role.Role.ToString().ToLowerInvariant()}";
            return denied is not [] ? new(name, false, $"Ask for {string.Join(", ", denied)}.")
                : unknown is [] ? new(name, true, $"It has all {wanted.Count} that the role needs.")
                : new(name, true, $"Not verified, as the cluster does not say: {string.Join(", ", unknown)}.");
        }

        string Group(string topic) => $"group {options.Topics.GroupOf(topic)}";
    }

    // Every process reports the lag of these.
    private static string[] Watched(PipelineOptions options) =>
        [options.Topics.Readings, options.Topics.LinkSpeeds, options.Topics.Incidents];

    private static List<AclOperation>? Denied(Error error) =>
        error.Code is ErrorCode.TopicAuthorizationFailed or ErrorCode.GroupAuthorizationFailed ? [] : null;

    // One request each, since the client throws the answer about all away for an error about one.
    private async Task<Allowed> OnTopicAsync(string topic)
    {
        try
        {
            var found = await admin.DescribeTopicsAsync(
                TopicCollection.OfTopicNames([topic]),
                new() { IncludeAuthorizedOperations = true, RequestTimeout = timeout }
            );
            return new($"topic {topic}", found.TopicDescriptions[0].AuthorizedOperations);
        }
        catch (KafkaException error)
        {
            return new(
                $"topic {topic}",
                Denied((error as DescribeTopicsException)?.Results.TopicDescriptions[0].Error ?? error.Error)
            );
        }
    }

    private async Task<Allowed> OnGroupAsync(string group)
    {
        try
        {
            var found = await admin.DescribeConsumerGroupsAsync(
                [group],
                new() { IncludeAuthorizedOperations = true, RequestTimeout = timeout }
            );

            // Whoever may describe a group has that operation at least, so an empty list says nothing.
            return new(
                $"group {group}",
                found.ConsumerGroupDescriptions[0].AuthorizedOperations is [_, ..] listed ? listed : null
            );
        }
        catch (KafkaException error)
        {
            return new(
                $"group {group}",
                Denied(
                    (error as DescribeConsumerGroupsException)?.Results.ConsumerGroupDescriptions[0].Error
                        ?? error.Error
                )
            );
        }
    }

    private sealed record Allowed(string Resource, List<AclOperation>? Operations);

    private sealed record Right(AclOperation Operation, string Resource)
    {
        public override string ToString() => $"{Operation} on {Resource}";
    }
}
