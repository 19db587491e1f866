using System.Runtime.InteropServices;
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
    private const int Denied = (int)Confluent.Kafka.ErrorCode.TopicAuthorizationFailed;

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
    public void DenyNextWrite() => MockClusterApi.PushRequestErrors(cluster, ProduceApiKey, 1, [Denied]);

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
