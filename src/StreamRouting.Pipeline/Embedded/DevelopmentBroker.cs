using System.Runtime.InteropServices;
using Confluent.Kafka;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Pipeline.Embedded;

/// <summary>
/// librdkafka's mock cluster on a loopback port. It speaks the real protocol, consumer groups included, but keeps
/// nothing on disk, does not compact, and silently drops all but the last 5 MB of a partition.
/// <see cref="PacedPublisher"/> stays under that.
/// </summary>
internal sealed class DevelopmentBroker : IDisposable
{
    private const int BrokerId = 1;
    private const short ProduceApiKey = 0;
    private const short FetchApiKey = 1;
    private const int Denied = (int)ErrorCode.TopicAuthorizationFailed;

    private readonly nint client;
    private nint cluster;

    public DevelopmentBroker()
    {
        var configuration = MockClusterApi.NewConfiguration();
        Check(MockClusterApi.Configure(configuration, "log_level", "0", 0, 0));
        client = MockClusterApi.NewClient(0, configuration, 0, 0);
        cluster = client == 0 ? 0 : MockClusterApi.NewCluster(client, brokers: 1);
        Check(cluster == 0 ? -1 : 0);
        MockClusterApi.SetFirstRebalanceDelay(cluster, 0);
        MockClusterApi.SetController(cluster, BrokerId);
        Address = Marshal.PtrToStringUTF8(MockClusterApi.Bootstraps(cluster))!;
    }

    public string Address { get; }

    /// <summary>Creates a deployment's topics, which this broker cannot do over the wire.</summary>
    public DevelopmentBroker WithTopics(PipelineOptions options)
    {
        foreach (var topic in TopicSetup.Wanted(options))
        {
            Check(MockClusterApi.CreateTopic(cluster, topic.Name, topic.Partitions, replicas: 1));
        }

        foreach (var source in options.Sources)
        {
            Check(MockClusterApi.CreateTopic(cluster, source.Topic, PipelineOptions.DefaultPartitions, replicas: 1));
        }

        return this;
    }

    /// <summary>
    /// Drops every connection and refuses new ones, or ends that, to rehearse an outage. Messages are kept.
    /// </summary>
    public void SetReachable(bool reachable) =>
        Check(
            reachable ? MockClusterApi.SetBrokerUp(cluster, BrokerId) : MockClusterApi.SetBrokerDown(cluster, BrokerId)
        );

    /// <summary>Answers for a topic as a broker does to a login that has no right to it.</summary>
    public void Deny(string topic) => MockClusterApi.SetTopicError(cluster, topic, Denied);

    /// <summary>Refuses the next request to produce, as a broker does to a login that may only read.</summary>
    public void DenyNextWrite() => RefuseWrites(ErrorCode.TopicAuthorizationFailed, 1);

    /// <summary>Answers so many requests to produce with an error, in place of any that were still to come.</summary>
    public void RefuseWrites(ErrorCode error, int count)
    {
        MockClusterApi.ClearRequestErrors(cluster, ProduceApiKey);
        MockClusterApi.PushRequestErrors(
            cluster,
            ProduceApiKey,
            (nuint)count,
            [.. Enumerable.Repeat((int)error, count)]
        );
    }

    /// <summary>
    /// Must come before any client, for <see cref="SetLed"/>. In the later versions of these requests the mock cluster
    /// names the partition's leader, and crashes where it has none.
    /// </summary>
    public DevelopmentBroker AllowingNoLeader()
    {
        Check(MockClusterApi.SetVersions(cluster, ProduceApiKey, 0, 9));
        Check(MockClusterApi.SetVersions(cluster, FetchApiKey, 0, 11));
        return this;
    }

    /// <summary>Leaves a partition without a leader, or gives it one again.</summary>
    public void SetLed(string topic, int partition, bool isLed) =>
        Check(MockClusterApi.SetLeader(cluster, topic, partition, isLed ? BrokerId : -1));

    public void Dispose()
    {
        if (Interlocked.Exchange(ref cluster, 0) is not 0 and var running)
        {
            MockClusterApi.DestroyCluster(running);
            MockClusterApi.DestroyClient(client);
        }
    }

    private static void Check(int error)
    {
        if (error != 0)
        {
            throw new UnavailableException($"The embedded Kafka broker failed with librdkafka error {error}.");
        }
    }
}
