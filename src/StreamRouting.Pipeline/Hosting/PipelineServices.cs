using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Hosting;

internal static class PipelineServices
{
    /// <summary>Leaves time, within the ten seconds that a container is given, to drain before and to close the store after.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(3);

    /// <summary>Registers the workers of the roles that <paramref name="options"/> names.</summary>
    public static IServiceCollection AddPipeline(this IServiceCollection services, PipelineOptions options, Store store, KafkaAddress kafka)
    {
        services.AddSingleton(options).AddSingleton(store).AddSingleton(kafka).AddSingleton<Broker>()
            .AddSingleton<Outages>().AddSingleton<PipelineHealth>().AddSingleton<PipelineMetrics>().AddSingleton<WorkerContext>()
            .AddSingleton<IHostLifetime, CallersLifetime>()
            .Configure<HostOptions>(host => (host.ShutdownTimeout, host.ServicesStopConcurrently) = (ShutdownTimeout, true))
            .AddMetrics()
            .AddWorker<Supervisor>();
        if (options.Roles.HasFlag(Roles.Locate))
        {
            services.AddWorker<LocateWorker>();
        }

        if (options.Roles.HasFlag(Roles.Aggregate))
        {
            services.AddWorker<AggregateWorker>().AddWorker<IncidentWorker>().AddWorker<HistoryKeeper>();
        }

        if (options.Roles.HasFlag(Roles.Plan))
        {
            services.AddWorker<DestinationWorker>().AddWorker<PlanWorker>();
        }

        return (options.Roles & (Roles.Plan | Roles.Gateway)) == 0 ? services : services.AddWorker<ConditionsWorker>();
    }

    public static IServiceCollection AddWorker<T>(this IServiceCollection services)
        where T : Worker => services.AddSingleton<T>().AddSingleton<IHostedService>(provider => provider.GetRequiredService<T>());

    // Whoever runs the host handles the signals, because they may need to drain the embedded broker before it stops.
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
