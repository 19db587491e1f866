using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Hosting;

/// <summary>
/// Runs all the workers as one background service, so that they stop together whatever the host's options. When one
/// dies the service fails, and the host decides what follows.
/// </summary>
internal sealed class PipelineService(IServiceProvider services) : BackgroundService
{
    private static readonly TimeSpan TimeToDrain = TimeSpan.FromSeconds(3);

    private Worker[] workers = [];

    /// <summary>Completes when every worker's loop has ended.</summary>
    public Task Loops { get; private set; } = Task.CompletedTask;

    private WorkerContext Context => services.GetRequiredService<WorkerContext>();

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        // Not in the constructor, which the host calls before the options are checked and the servers opened.
        var sources = Context.Options.Roles.HasFlag(Roles.Locate) ? Context.Options.Sources : [];
        workers =
        [
            .. services.GetServices<Worker>(),
            .. sources.Select(source => new TopicSourceWorker(Context, source)),
        ];
        return base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await Loops.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public override void Dispose()
    {
        workers.OfType<TopicSourceWorker>().ToList().ForEach(source => source.Dispose());
        base.Dispose();
    }

    /// <summary>Waits until everything written so far is stored.</summary>
    public Task DrainAsync(CancellationToken cancellation) =>
        Context.Health.WhileAliveAsync(Context.Broker.CaughtUpAsync(Context.Outages, null, cancellation));

    /// <summary>Stores everything, when no more readings will come.</summary>
    public async Task FinishAsync(CancellationToken cancellation)
    {
        await DrainAsync(cancellation);
        await FlushProbesAsync(cancellation);
        await DrainAsync(cancellation);
    }

    /// <summary>
    /// Saves what a stop would lose, and says whether there was time to. Another Kafka keeps what we have not read, and
    /// the fixes of the trails that are open.
    /// </summary>
    public async Task<bool> TryDrainBeforeStopAsync(bool brokerIsEmbedded, CancellationToken cancellation)
    {
        if (workers is [] || !Context.Health.Prepared.IsCompleted || Context.Health.Failed.IsCompleted)
        {
            return true;
        }

        using var timeout = new CancellationTokenSource(TimeToDrain, Context.Options.Time);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellation);
        try
        {
            await Task.WhenAll(workers.OfType<ReadingSourceWorker>().Select(source => source.StopAsync()))
                .WaitAsync(deadline.Token);
            await (brokerIsEmbedded ? FinishAsync(deadline.Token) : Task.CompletedTask);
            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        Loops = Task.WhenAll(workers.Select(worker => worker.RunAsync(stop.Token)));
        try
        {
            await Context.Health.Failed.WaitAsync(stoppingToken);
        }
        catch (Exception) when (!stoppingToken.IsCancellationRequested)
        {
            Context.Metrics.Ready.Record(0);
            throw;
        }
        catch (OperationCanceledException)
        {
            // Being told to stop is the normal end.
        }
        finally
        {
            await stop.CancelAsync();
        }
    }

    private Task FlushProbesAsync(CancellationToken cancellation) =>
        Context.Health.WhileAliveAsync(
            Task.WhenAll(workers.OfType<LocateWorker>().Select(locate => locate.FlushProbesAsync()))
                .WaitAsync(cancellation)
        );
}
