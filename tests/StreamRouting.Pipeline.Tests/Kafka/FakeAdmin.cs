using System.Reflection;
using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace StreamRouting.Pipeline.Tests.Kafka;

/// <summary>
/// The admin API of a cluster of three brokers, for the requests that the mock cluster does not take.
/// </summary>
#pragma warning disable CA1852 // DispatchProxy derives from it.
internal class FakeAdmin : DispatchProxy
{
    public List<TopicSpecification> Topics { get; } = [];

    public Func<TopicSpecification, ErrorCode> Policy { get; set; } = _ => ErrorCode.NoError;

    public IAdminClient Client => (IAdminClient)this;

    public static FakeAdmin Create() => (FakeAdmin)Create<IAdminClient, FakeAdmin>();

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) =>
        (targetMethod!.Name, args![0]) switch
        {
            ("GetMetadata", _) => new Metadata(
                [.. Enumerable.Range(1, 3).Select(id => new BrokerMetadata(id, $"broker-{id}", 9092))],
                Topics.ConvertAll(topic => new TopicMetadata(
                    topic.Name,
                    [new(0, 1, [1], [1], ErrorCode.NoError)],
                    ErrorCode.NoError
                )),
                1,
                "broker-1"
            ),
            ("CreateTopicsAsync", IEnumerable<TopicSpecification> asked) => CreateAsync([.. asked]),
            ("DescribeConfigsAsync", _) => throw new KafkaException(ErrorCode.Local_UnsupportedFeature),
            var other => throw new NotSupportedException(other.Name),
        };

    private Task CreateAsync(List<TopicSpecification> asked)
    {
        Topics.AddRange(asked.Where(topic => Policy(topic) == ErrorCode.NoError));
        var reports = asked.ConvertAll(topic => new CreateTopicReport { Topic = topic.Name, Error = Policy(topic) });
        return reports.Exists(report => report.Error.IsError)
            ? throw new CreateTopicsException(reports)
            : Task.CompletedTask;
    }
}
