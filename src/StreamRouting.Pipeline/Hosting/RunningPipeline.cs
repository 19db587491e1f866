using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Hosting;

/// <summary>
/// The generic host of the tool's commands, on servers that the command has opened. Disposing it stops the workers.
/// </summary>
internal sealed class RunningPipeline : IAsyncDisposable
{
    /// <summary>
    /// Leaves time, within the ten seconds that a container is given, to drain before and to close the store after.
    /// </summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(3);

    private readonly IHost host;
    private bool stopped;

    private RunningPipeline(IHost host)
    {
        this.host = host;
        Context = host.Services.GetRequiredService<WorkerContext>();
        Service = host.Services.GetRequiredService<PipelineService>();
    }

    public IServiceProvider Services => host.Services;

    public WorkerContext Context { get; }

    public PipelineService Service { get; }

    /// <summary>Starts workers with no HTTP server, and waits until they are at work.</summary>
    public static Task<RunningPipeline> StartAsync(
        PipelineOptions options,
        Store store,
        KafkaAddress kafka,
        Action<ILoggingBuilder> logging,
        CancellationToken cancellation
    ) =>
        StartAsync(
            services => services.AddLogging(logging).AddStreamRouting(options, store, kafka),
            pipeline => pipeline.StartedAsync(cancellation)
        );

    /// <summary>Starts a host, and stops it again if that or <paramref name="then"/> fails.</summary>
    public static async Task<RunningPipeline> StartAsync(
        Action<IServiceCollection> register,
        Func<RunningPipeline, Task>? then = null
    )
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder
            .Services.AddSingleton<IHostLifetime, ManualLifetime>()
            .Configure<HostOptions>(host =>
            {
                host.ShutdownTimeout = ShutdownTimeout;
                host.ServicesStopConcurrently = true;
            });
        register(builder.Services);
        var pipeline = new RunningPipeline(builder.Build());
        try
        {
            await pipeline.host.StartAsync();
            await (then?.Invoke(pipeline) ?? Task.CompletedTask);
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

    public Task DrainAsync(CancellationToken cancellation) => Service.DrainAsync(cancellation);

    public Task FinishAsync(CancellationToken cancellation) => Service.FinishAsync(cancellation);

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
        if (Service.Loops.IsCompleted)
        {
            await Task.WhenAny(Task.Run(host.Dispose), Task.Delay(TimeSpan.FromSeconds(1), Context.Options.Time));
        }
    }
}

/// <summary>
/// For a host whose owner handles the signals, such as a command that must drain the embedded broker before it stops.
/// </summary>
internal sealed class ManualLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
