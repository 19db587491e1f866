using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Planning;

/// <summary>Feeds a host's sink, and waits out its failures as it would a server's.</summary>
internal sealed class GuidanceSinkWorker<TSink> : GuidanceFollower
    where TSink : IGuidanceSink
{
    private readonly TSink sink;
    private readonly OutageRetry outage;

    public GuidanceSinkWorker(WorkerContext context, TSink sink)
        : base(context)
    {
        this.sink = sink;
        outage = new OutageRetry(typeof(TSink).Name, patience: null, Time, Logger);

        // A sink that is away must not keep the process from taking requests.
        MarkReady();
    }

    protected override void Deliver(GuidanceBatch batch, CancellationToken cancellation) =>
        outage.RetryAsync(() => WriteAsync(batch, cancellation), cancellation).GetAwaiter().GetResult();

    private async Task WriteAsync(GuidanceBatch batch, CancellationToken cancellation)
    {
        try
        {
            await sink.WriteAsync(batch, cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            throw new UnavailableException(
                $"{typeof(TSink).Name} does not take guidance ({error.GetType().Name}: {error.Message}).",
                error
            );
        }
    }
}
