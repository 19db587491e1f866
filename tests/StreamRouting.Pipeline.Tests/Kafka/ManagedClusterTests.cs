using Confluent.Kafka;
using Confluent.Kafka.Admin;
using StreamRouting.Pipeline.Checks;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Pipeline.Tests.Kafka;

/// <summary>Clusters with rules of their own. None here describes its topics' settings.</summary>
public sealed class ManagedClusterTests
{
    private readonly FakeAdmin cluster = FakeAdmin.Create();
    private readonly List<string> warnings = [];

    [Theory]
    [InlineData(null, 3)]
    [InlineData(2, 2)]
    public async Task Topics_get_three_replicas_or_as_many_as_are_set(int? set, int replicas)
    {
        await EnsureAsync(new() { ReplicationFactor = set });

        Assert.Equal([replicas], cluster.Topics.Select(topic => (int)topic.ReplicationFactor).Distinct());
        Assert.Empty(warnings);
    }

    [Fact]
    public async Task Fixed_replication_and_a_limit_on_segments_leave_the_topics_compacted_as_they_should_be()
    {
        cluster.Policy = topic =>
            topic.ReplicationFactor != -1 ? ErrorCode.PolicyViolation
            : topic.Configs.ContainsKey("segment.ms") ? ErrorCode.InvalidConfig
            : ErrorCode.NoError;

        var found = await EnsureAsync(new());

        Assert.Equal(TopicSetup.Wanted(new()).Select(topic => topic.Name).Order(), found!.Keys.Order());
        Assert.Equal(
            "compact",
            cluster.Topics.Single(topic => topic.Name == "streamrouting.guidance").Configs["cleanup.policy"]
        );
        Assert.Equal(
            "604800000",
            cluster.Topics.Single(topic => topic.Name == "streamrouting.readings").Configs["retention.ms"]
        );
        Assert.Contains("travellers' positions stay", Assert.Single(warnings));
    }

    [Fact]
    public async Task A_replication_that_was_set_is_never_given_up()
    {
        cluster.Policy = topic => topic.ReplicationFactor == 5 ? ErrorCode.InvalidReplicationFactor : ErrorCode.NoError;

        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            EnsureAsync(new() { ReplicationFactor = 5 })
        );

        Assert.Contains("Invalid replication factor", refusal.Message);
        Assert.Empty(cluster.Topics);
    }

    [Fact]
    public void Each_role_is_told_just_the_permissions_that_it_lacks()
    {
        var checks = PermissionChecks.Judge(new(), resource => resource switch
            {
                "topic streamrouting.guidance" => [AclOperation.Read, AclOperation.Describe],
                "group streamrouting.incidents.workers" => [AclOperation.Describe],
                "topic streamrouting.link-speeds" => null,
                _ => [AclOperation.Read, AclOperation.Write, AclOperation.Describe],
            });

        Assert.Equal(
            [
                (true, "Not verified, as the cluster does not say: Write on topic streamrouting.link-speeds."),
                (false, "Ask for Read on group streamrouting.incidents.workers."),
                (false, "Ask for Write on topic streamrouting.guidance."),
            ],
            checks.Take(3).Select(check => (check.Ok, check.Detail))
        );
        Assert.True(checks[3].Ok);
    }

    [Theory]
    [InlineData("cleanup.policy", "delete", 3, null)]
    [InlineData("cleanup.policy", "compact", 3, "unread messages would be lost")]
    [InlineData("min.insync.replicas", "3", 2, "takes writes only with 3")]
    [InlineData("max.message.bytes", "65536", 3, "max.message.bytes of 524288")]
    [InlineData("cleanup.policy", "delete", 1, "has one replica")]
    public void A_topic_is_judged_by_its_settings(string setting, string value, int replicas, string? fault)
    {
        int[] brokers = [.. Enumerable.Range(1, replicas)];
        var topic = new TopicMetadata("readings", [new(0, 1, brokers, brokers, ErrorCode.NoError)], ErrorCode.NoError);

        var faults = KafkaChecks.FaultsOf(
            new("readings", 1, Compacted: false),
            topic,
            new() { [setting] = value },
            brokers: 3
        );

        Assert.Equal(fault is null ? 0 : 1, faults.Count);
        Assert.All(faults, found => Assert.Contains(fault!, found));
    }

    private Task<Dictionary<string, int>?> EnsureAsync(PipelineOptions options) =>
        new TopicSetup(cluster.Client, isMockCluster: false, options, warnings.Add).EnsureAsync();
}
