using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Hosting;

/// <summary>A started host of workers. Disposing it stops them.</summary>
internal sealed class RunningPipeline(IHost host) : IAsyncDisposable
{
    private bool stopped;

    public IServiceProvider Services => host.Services;

    public WorkerContext Context { get; } = host.Services.GetRequiredService<WorkerContext>();

    /// <summary>Starts workers with no HTTP server, and waits until they are at work.</summary>
    public static async Task<RunningPipeline> StartAsync(
        PipelineOptions options, Store store, KafkaAddress kafka, Action<ILoggingBuilder> logging, CancellationToken cancellation)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddLogging(logging).AddPipeline(options, store, kafka);
        var host = builder.Build();
        var pipeline = new RunningPipeline(host);
        try
        {
            await host.StartAsync(cancellation);
            await pipeline.StartedAsync(cancellation);
            return pipeline;
        }
        catch
        {
            await pipeline.DisposeAsync();
            throw;
        }
    }

    public Task StartedAsync(CancellationToken cancellation) =>
        Context.Health.WhileAliveAsync(Context.Health.Started.WaitAsync(cancellation));

    /// <summary>Waits until everything written so far is stored.</summary>
    public Task DrainAsync(CancellationToken cancellation) =>
        Context.Health.WhileAliveAsync(Context.Broker.CaughtUpAsync(Context.Outages, null, cancellation));

    /// <summary>Sends on what Locate holds back of vehicles' latest fixes while it waits for their next ones.</summary>
    public Task EndTrailsAsync(CancellationToken cancellation) =>
        Context.Health.WhileAliveAsync(
            (Services.GetService<LocateWorker>()?.EndTrailsAsync() ?? Task.CompletedTask).WaitAsync(cancellation));

    /// <summary>Stores everything, when no more readings will come.</summary>
    public async Task FinishAsync(CancellationToken cancellation)
    {
        await DrainAsync(cancellation);
        await EndTrailsAsync(cancellation);
        await DrainAsync(cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref stopped, true))
        {
            return;
        }

        try
        {
            await host.StopAsync();
        }
        catch (OperationCanceledException)
        {
            // Out of time, as below.
        }

        // A worker that is still waiting for an absent broker holds native clients, which must not be freed under it.
        if (Services.GetServices<IHostedService>().OfType<Worker>().All(worker => worker.ExecuteTask?.IsCompleted != false))
        {
            await Task.WhenAny(Task.Run(host.Dispose), Task.Delay(TimeSpan.FromSeconds(1)));
        }
    }
}
