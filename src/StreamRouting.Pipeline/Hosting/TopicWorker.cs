using StreamRouting.Core.History;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Hosting;

/// <summary>A worker that takes its share of a topic, a batch at a time, and acknowledges a batch only when its results are safe.</summary>
internal abstract class TopicWorker(WorkerContext context, string topic) : Worker(context)
{
    private static readonly TimeSpan Wait = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<string, (long Count, Rejection Example)> rejections = [];
    private readonly Dictionary<string, long> counts = [];
    private volatile IReadOnlySet<int> partitions = new HashSet<int>();
    private Publisher? publisher;

    /// <summary>The partitions that the group has given this worker.</summary>
    public IReadOnlySet<int> Partitions => partitions;

    /// <summary>Whether the group has shared out its partitions since this worker joined it.</summary>
    public bool HasJoined { get; private set; }

    protected Publisher Publisher => publisher ?? throw new InvalidOperationException("The worker is not running.");

    /// <summary>The topics that it writes to in the course of its work.</summary>
    protected virtual IEnumerable<string> Outputs => [];

    /// <summary>Whether it has something to do even with an empty batch.</summary>
    protected virtual bool HasChores => false;

    protected abstract void Handle(List<Received> batch, CancellationToken cancellation);

    protected sealed override void Run(CancellationToken cancellation)
    {
        using var reader = TopicReader.Sharing(Context.Broker, topic);
        reader.Rebalanced += OnRebalanced;
        reader.Skipped += OnSkipped;
        using var output = publisher = new Publisher(Context.Broker, Context.Options, Outputs);
        while (!cancellation.IsCancellationRequested)
        {
            if (reader.Poll(Wait) is var batch && (batch.Count > 0 || HasChores))
            {
                Handle(batch, cancellation);
                output.Flush(cancellation);
                Report(cancellation);

                // Last, so that a crash repeats the batch and loses nothing.
                reader.Acknowledge(batch);
            }
        }
    }

    protected void Accept(int readings)
    {
        Count(CountStore.Accepted, readings);
        Context.Metrics.Readings.Add(readings);
    }

    protected void Reject(Received message, Rejection why, CancellationToken cancellation)
    {
        Publisher.Send(
            Context.Broker.Topics.Rejected,
            why.Reason, RejectedMessage.Of(message, why), PipelineJson.Default.RejectedMessage, cancellation);
        rejections[why.Reason] = (rejections.GetValueOrDefault(why.Reason).Count + 1, why);
    }

    private void Count(string name, long count) => counts[name] = counts.GetValueOrDefault(name) + count;

    private void Report(CancellationToken cancellation)
    {
        foreach (var (reason, (count, example)) in rejections)
        {
            Count(reason, count);
            Context.Metrics.Reject(example, count);
        }

        WithRedis(() => Store.Counts.AddAsync(counts), cancellation);
        rejections.Clear();
        counts.Clear();
    }

    private void OnRebalanced(IReadOnlySet<int> held)
    {
        if (!held.SetEquals(partitions))
        {
            Logger.Rebalanced(held.Count, Context.Broker.PartitionsOf(topic), topic);
        }

        (partitions, HasJoined) = (held, true);
        MarkReady();
    }

    private void OnSkipped(int partition, long count)
    {
        Logger.MessagesLost(count, topic, partition);
        Count(CountStore.Lost, count);
        Context.Metrics.Lost.Add(count);
    }
}
