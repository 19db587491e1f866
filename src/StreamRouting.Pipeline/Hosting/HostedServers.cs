using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Hosting;

/// <summary>
/// Opens the Redis and Kafka that a host's options name, or the embedded ones, before any hosted service starts.
/// </summary>
internal sealed class HostedServers(IServiceProvider services, PipelineService pipeline, ILogger<HostedServers> log)
    : IHostedLifecycleService,
        IAsyncDisposable
{
    private StoreSession? session;
    private DevelopmentBroker? broker;
    private KafkaAddress? kafka;

    public Store Store => session?.Store ?? throw NotStarted();

    public KafkaAddress Kafka => kafka ?? throw NotStarted();

    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        var (options, network, calendar, redis, given) = services.GetRequiredService<ResolvedOptions>();
        session = redis is null
            ? new StoreSession(
                await DataFolder.OpenAsync(given.DataDir, FolderUse.Serve, log.Note, options.Time, cancellationToken),
                network,
                calendar,
                options
            )
            : new StoreSession(redis, network, calendar, options);
        broker = given.Kafka is null ? new DevelopmentBroker().WithTopics(options) : null;
        kafka = new KafkaAddress(given.Kafka ?? broker!.Address, given.KafkaSettings.AsReadOnly())
        {
            IsEmbedded = broker is not null,
        };
    }

    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        if (!await pipeline.TryDrainBeforeStopAsync(brokerIsEmbedded: broker is not null, cancellationToken))
        {
            log.StoppedUndrained();
        }
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        // The container disposes this once for each of its two registrations.
        broker?.Dispose();
        if (Interlocked.Exchange(ref session, null) is { } open)
        {
            await open.DisposeAsync();
        }
    }

    private static InvalidOperationException NotStarted() => new("The host has not been started.");
}
