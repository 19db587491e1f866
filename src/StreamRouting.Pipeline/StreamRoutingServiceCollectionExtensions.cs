using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline;

/// <summary>
/// Puts the pipeline in a generic host. The host's lifetime, options and logging are left as they are.
/// </summary>
public static class StreamRoutingServiceCollectionExtensions
{
    /// <summary>Adds the pipeline with no role yet. Calling it again gives the same builder.</summary>
    public static StreamRoutingBuilder AddStreamRouting(this IServiceCollection services)
    {
        if (services.FirstOrDefault(each => each.ServiceType == typeof(StreamRoutingBuilder)) is { } added)
        {
            return (StreamRoutingBuilder)added.ImplementationInstance!;
        }

        services.TryAddSingleton(TimeProvider.System);
        services.AddOptions<StreamRoutingOptions>().ValidateOnStart();
        services
            .AddSingleton<OptionsResolver>()
            .AddSingleton<IValidateOptions<StreamRoutingOptions>>(provider =>
                provider.GetRequiredService<OptionsResolver>()
            )
            // The monitor holds the instance that was validated at the start, so the network is read only once.
            .AddSingleton(provider =>
                provider
                    .GetRequiredService<OptionsResolver>()
                    .ResolvedFrom(provider.GetRequiredService<IOptionsMonitor<StreamRoutingOptions>>().CurrentValue)
            )
            .AddSingleton(provider => provider.GetRequiredService<ResolvedOptions>().Pipeline)
            .AddSingleton<HostedServers>()
            .AddHostedService(provider => provider.GetRequiredService<HostedServers>())
            .AddSingleton(provider => provider.GetRequiredService<HostedServers>().Store)
            .AddSingleton(provider => provider.GetRequiredService<HostedServers>().Kafka);
        return new StreamRoutingBuilder(services);
    }

    /// <summary>Adds the pipeline, with options set in code.</summary>
    public static StreamRoutingBuilder AddStreamRouting(
        this IServiceCollection services,
        Action<StreamRoutingOptions> configure
    ) => services.Configure(configure).AddStreamRouting();

    /// <summary>Adds the pipeline, with options bound from a section. A key that is no option is an error.</summary>
    public static StreamRoutingBuilder AddStreamRouting(this IServiceCollection services, IConfiguration section) =>
        services.AddStreamRouting(options =>
            section.Bind(options, binder => binder.ErrorOnUnknownConfiguration = true)
        );

    /// <summary>For a host that has checked its own settings, and opened servers that outlast it.</summary>
    internal static StreamRoutingBuilder AddStreamRouting(
        this IServiceCollection services,
        PipelineOptions options,
        Store store,
        KafkaAddress kafka
    )
    {
        var builder = new StreamRoutingBuilder(services.AddSingleton(options).AddSingleton(store).AddSingleton(kafka));
        builder = options.Roles.HasFlag(Roles.Locate) ? builder.AddLocateRole() : builder;
        builder = options.Roles.HasFlag(Roles.Aggregate) ? builder.AddAggregateRole() : builder;
        return options.Roles.HasFlag(Roles.Plan) ? builder.AddPlanRole() : builder;
    }
}
