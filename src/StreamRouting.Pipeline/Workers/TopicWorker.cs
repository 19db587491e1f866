using Confluent.Kafka;
using StreamRouting.Core.History;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Workers;

/// <summary>
/// A worker that takes its share of a topic, a batch at a time, and acknowledges a batch only when its results are
/// safe.
/// </summary>
internal abstract class TopicWorker(WorkerContext context, string topic) : Worker(context)
{
    // So many at once begin a backlog. It ends at a pause, or when they have come more slowly than any backlog does.
    private const int BacklogMessages = 2000;
    private const int BacklogMessagesPerSecond = 10_000;
    private const long MostBytesGathered = 48 << 20;
    private static readonly TimeSpan Wait = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestGathering = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, RejectionCount> rejections = [];
    private readonly Dictionary<string, long> counts = [];
    private volatile IReadOnlySet<int> partitions = new HashSet<int>();
    private IRecordWriter? output;

    /// <summary>The partitions that the group has given this worker.</summary>
    public IReadOnlySet<int> Partitions => partitions;

    /// <summary>Whether the group has shared out its partitions since this worker joined it.</summary>
    public bool HasJoined { get; private set; }

    protected IRecordWriter Output => output ?? throw new InvalidOperationException("The worker is not running.");

    /// <summary>The topics that it writes to in the course of its work.</summary>
    protected virtual IEnumerable<string> OutputTopics => [];

    /// <summary>Whether it has something to do even with an empty batch.</summary>
    public virtual bool HasPendingWork => false;

    /// <summary>Whether that cannot wait for a message.</summary>
    protected virtual bool IsBusy => false;

    /// <summary>
    /// Whether much of its cost is in <see cref="Complete"/>, and by link rather than by message. A backlog is then
    /// handled for up to five seconds before it is completed, so that each link is dealt with once for many readings.
    /// </summary>
    protected virtual bool GathersBacklog => false;

    /// <summary>Where its group begins in a partition that it has never read.</summary>
    protected virtual AutoOffsetReset Start => AutoOffsetReset.Earliest;

    /// <summary>Records in, records out. When it returns, all that came of the batch is safe.</summary>
    public void Process(List<ConsumedRecord> batch, IRecordWriter writer, CancellationToken cancellation) =>
        ProcessParts([batch], writer, cancellation);

    /// <summary>The same for a batch that comes in parts.</summary>
    public void ProcessParts(
        IEnumerable<List<ConsumedRecord>> parts,
        IRecordWriter writer,
        CancellationToken cancellation
    )
    {
        output = writer;
        var hasWritten = Store.Redis.WithoutSyncs(() =>
        {
            foreach (var part in parts)
            {
                Handle(part, cancellation);
            }

            Complete(cancellation);
            writer.Flush(cancellation);
            Report(cancellation);
        });
        if (hasWritten)
        {
            WithRedis(Store.Redis.SyncAsync, cancellation);
        }
    }

    protected virtual IRecordWriter WriterOver(Publisher publisher) => publisher;

    protected abstract void Handle(List<ConsumedRecord> batch, CancellationToken cancellation);

    /// <summary>Stores and sends what <see cref="Handle"/> has gathered.</summary>
    protected virtual void Complete(CancellationToken cancellation) { }

    protected sealed override void Run(CancellationToken cancellation)
    {
        using var reader = TopicReader.Sharing(Context.Broker, topic, Start);
        reader.Rebalanced += OnRebalanced;
        reader.Skipped += OnSkipped;
        using var publisher = NewPublisher(OutputTopics);
        var writer = WriterOver(publisher);
        while (!cancellation.IsCancellationRequested)
        {
            var wait = IsBusy ? TimeSpan.Zero : Wait;
            var first = GathersBacklog ? reader.Poll(wait, BacklogMessages) : reader.Poll(wait);
            if (first.Count > 0 || HasPendingWork || counts.Count > 0)
            {
                ProcessParts(Gather(first), writer, cancellation);
            }

            // Last, so that a crash repeats the batch and loses nothing.
            reader.Acknowledge();
        }

        IEnumerable<List<ConsumedRecord>> Gather(List<ConsumedRecord> first)
        {
            var startedAt = Time.GetTimestamp();
            var messages = 0;
            var bytes = 0L;
            for (var part = first; ; part = reader.Poll(Wait, BacklogMessages))
            {
                yield return part;
                messages += part.Count;
                bytes += part.Sum(record => record.Value.Length);
                var taken = Time.GetElapsedTime(startedAt);
                if (
                    !GathersBacklog
                    || part is []
                    || messages < Math.Max(BacklogMessages, BacklogMessagesPerSecond * taken.TotalSeconds)
                    || bytes > MostBytesGathered
                    || taken > LongestGathering
                )
                {
                    yield break;
                }
            }
        }
    }

    protected void Accept(int readings)
    {
        Count(CountStore.Accepted, readings);
        Context.Metrics.Readings.Add(readings);
    }

    protected void Reject(ConsumedRecord message, Rejection why, CancellationToken cancellation)
    {
        Output.Send(
            Context.Broker.Topics.Rejected,
            why.Reason,
            RejectedMessage.Of(message, why, Time.GetUtcNow()),
            PipelineJson.Default.RejectedMessage,
            cancellation
        );
        rejections[why.Reason] = new(rejections.GetValueOrDefault(why.Reason).Count + 1, why);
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

    public virtual void OnRebalanced(IReadOnlySet<int> held)
    {
        if (!held.SetEquals(partitions))
        {
            Logger.Rebalanced(held.Count, Context.Broker.PartitionsOf(topic), topic);
        }

        partitions = held;
        HasJoined = true;
        MarkReady();
    }

    private void OnSkipped(int partition, long count)
    {
        Logger.MessagesLost(count, topic, partition);
        Count(CountStore.Lost, count);
        Context.Metrics.Lost.Add(count);
    }
}
