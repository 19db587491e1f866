using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Confluent.Kafka;

namespace StreamRouting.Client;

/// <summary>What subscribers share: they read whole partitions, join no group and commit nothing.</summary>
internal static class Following
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    /// <summary>
    /// Runs a loop that blocks, as Kafka's consumer does, for as long as what it sends is being read.
    /// </summary>
    public static async IAsyncEnumerable<T> OnOwnThread<T>(
        Action<Action<T>, CancellationToken> pump,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var messages = Channel.CreateBounded<T>(1024);
        using var done = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var stop = done.Token;
        _ = Task
            .Factory.StartNew(
                () =>
                    pump(message => messages.Writer.WriteAsync(message, stop).AsTask().GetAwaiter().GetResult(), stop),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .ContinueWith(loop => messages.Writer.Complete(loop.Exception?.InnerException), TaskScheduler.Default);
        try
        {
            await foreach (var message in messages.Reader.ReadAllAsync(cancellation).ConfigureAwait(false))
            {
                yield return message;
            }
        }
        finally
        {
            await done.CancelAsync().ConfigureAwait(false);
        }
    }

    public static IConsumer<byte[]?, byte[]?> Consumer(ClientConfig kafka, string group)
    {
        var config = new ConsumerConfig(kafka.ToDictionary())
        {
            GroupId = group,
            EnableAutoCommit = false,
            EnablePartitionEof = true,
            AutoOffsetReset = AutoOffsetReset.Earliest,
            FetchWaitMaxMs = 50,
        };
        return new ConsumerBuilder<byte[]?, byte[]?>(config).SetLogHandler((_, _) => { }).Build();
    }

    public static HashSet<TopicPartition> PartitionsOf(this IClient client, params string[] topics)
    {
        using var admin = new DependentAdminClientBuilder(client.Handle).Build();
        return
        [
            .. topics
                .Select(topic => admin.GetMetadata(topic, Timeout).Topics.Single())
                .SelectMany(
                    topic => topic.Error.IsError ? throw new KafkaException(topic.Error) : topic.Partitions,
                    (topic, partition) => new TopicPartition(topic.Topic, partition.PartitionId)
                ),
        ];
    }
}
