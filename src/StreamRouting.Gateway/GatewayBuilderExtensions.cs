using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;
using StreamRouting.Gateway.Guidance;
using StreamRouting.Gateway.Trips;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Planning;

namespace StreamRouting.Gateway;

/// <summary>Adds the HTTP API and the map to a hosted pipeline.</summary>
public static class GatewayBuilderExtensions
{
    /// <summary>Answers routes, status and the rest of the HTTP API, on a server of its own.</summary>
    public static StreamRoutingBuilder AddGatewayRole(this StreamRoutingBuilder builder)
    {
        builder.Services.AddOptions<GatewayOptions>().ValidateOnStart();
        builder.Services.TryAddEnumerable(ServiceDescriptor.Singleton<IValidateOptions<GatewayOptions>, Validator>());
        builder.Services.TryAddSingleton(provider =>
        {
            var options = provider.GetRequiredService<IOptions<GatewayOptions>>().Value;
            var resolved = provider.GetRequiredService<ResolvedOptions>();
            options.Corridors = resolved.Corridors;
            options.Segments = resolved.Segments;
            return options;
        });
        return builder.AddHttpServer(isGateway: true);
    }

    /// <summary>The same, with options set in code.</summary>
    public static StreamRoutingBuilder AddGatewayRole(
        this StreamRoutingBuilder builder,
        Action<GatewayOptions> configure
    )
    {
        builder.Services.Configure(configure);
        return builder.AddGatewayRole();
    }

    /// <summary>The same, with options bound from a section. A key that is no option is an error.</summary>
    public static StreamRoutingBuilder AddGatewayRole(this StreamRoutingBuilder builder, IConfiguration section) =>
        builder.AddGatewayRole(options => section.Bind(options, binder => binder.ErrorOnUnknownConfiguration = true));

    internal static StreamRoutingBuilder AddHttpServer(this StreamRoutingBuilder builder, bool isGateway)
    {
        builder.Services.TryAddSingleton<HttpServer>();
        builder.Services.AddHostedService(provider => provider.GetRequiredService<HttpServer>());
        return isGateway
            ? builder
                .AddRole(Roles.Gateway)
                .AddWorker<ConditionsWorker>()
                .AddWorker<GuidanceRelay>()
                .AddWorker<TripRelay>()
            : builder;
    }

    private sealed class Validator : IValidateOptions<GatewayOptions>
    {
        public ValidateOptionsResult Validate(string? name, GatewayOptions options) =>
            OptionsResolver.ResultOf(options.Faults());
    }
}
