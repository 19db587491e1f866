using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Alerts;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Trips;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline;

/// <summary>
/// Chooses what this process runs. Adding anything twice adds it once. A source, forecaster or sink is a singleton,
/// which the container makes unless the host has registered its type.
/// </summary>
public sealed class StreamRoutingBuilder
{
    internal StreamRoutingBuilder(IServiceCollection services)
    {
        Services = services
            .AddSingleton(this)
            .AddMetrics()
            .AddSingleton<Broker>()
            .AddSingleton<Outages>()
            .AddSingleton<PipelineHealth>()
            .AddSingleton<PipelineMetrics>()
            .AddSingleton<WorkerContext>()
            .AddSingleton<PipelineService>()
            .AddHostedService(provider => provider.GetRequiredService<PipelineService>());
        AddWorker<Supervisor>();
    }

    /// <summary>The host's services.</summary>
    public IServiceCollection Services { get; }

    internal Roles Roles { get; private set; }

    internal bool HasSourceOrSink { get; private set; }

    /// <summary>Checks readings, and places them on links.</summary>
    public StreamRoutingBuilder AddLocateRole() => AddRole(Roles.Locate).AddWorker<LocateWorker>();

    /// <summary>Stores link speeds and incidents, and rolls the history window on.</summary>
    public StreamRoutingBuilder AddAggregateRole() =>
        AddRole(Roles.Aggregate)
            .AddWorker<AggregateWorker>()
            .AddWorker<IncidentWorker>()
            .AddWorker<IncidentFeedWorker>()
            .AddWorker<RetentionWorker>();

    /// <summary>Forecasts, solves, and guides this process's share of the destinations and trips.</summary>
    public StreamRoutingBuilder AddPlanRole() =>
        AddRole(Roles.Plan)
            .AddWorker<DestinationWorker>()
            .AddWorker<PlanWorker>()
            .AddWorker<TripWorker>()
            .AddWorker<AlertWorker>()
            .AddWorker<ConditionsWorker>();

    /// <summary>Feeds the readings topic from a source. A host may have several.</summary>
    public StreamRoutingBuilder AddReadingSource<TSource>()
        where TSource : class, IReadingSource => AddAdapter<TSource, ReadingSourceWorker<TSource>>();

    /// <summary>Hands the whole deployment's guidance to a sink. A host may have several.</summary>
    public StreamRoutingBuilder AddGuidanceSink<TSink>()
        where TSink : class, IGuidanceSink => AddAdapter<TSink, GuidanceSinkWorker<TSink>>();

    /// <summary>
    /// Gives a forecaster the last word on travel times in this process. It replaces any that was added before.
    /// </summary>
    public StreamRoutingBuilder AddForecaster<TForecaster>()
        where TForecaster : class, IForecaster
    {
        Services.TryAddSingleton<TForecaster>();
        Services.AddSingleton<IForecaster>(provider => provider.GetRequiredService<TForecaster>());
        return this;
    }

    internal StreamRoutingBuilder AddRole(Roles role)
    {
        Roles |= role;
        return this;
    }

    internal StreamRoutingBuilder AddWorker<T>()
        where T : Worker
    {
        Services.TryAddSingleton<T>();
        Services.TryAddEnumerable(ServiceDescriptor.Singleton<Worker, T>(provider => provider.GetRequiredService<T>()));
        return this;
    }

    private StreamRoutingBuilder AddAdapter<T, TWorker>()
        where T : class
        where TWorker : Worker
    {
        HasSourceOrSink = true;
        Services.TryAddSingleton<T>();
        return AddWorker<TWorker>();
    }
}
