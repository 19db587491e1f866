using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.ResponseCompression;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using StreamRouting.Gateway.Alerts;
using StreamRouting.Gateway.Guidance;
using StreamRouting.Gateway.Inputs;
using StreamRouting.Gateway.Links;
using StreamRouting.Gateway.Map;
using StreamRouting.Gateway.Operations;
using StreamRouting.Gateway.Osrm;
using StreamRouting.Gateway.Routes;
using StreamRouting.Gateway.Trips;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Alerts;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;
using StreamRouting.Queries;

namespace StreamRouting.Gateway;

/// <summary>
/// A process's HTTP server. Every role gets status, probes and metrics; the gateway role gets the rest. It is an
/// application of its own, so that its middleware, JSON settings and limits do not reach those of the host that runs
/// it.
/// </summary>
internal static class GatewayHost
{
    private const int OtherConnections = 5000;

    /// <summary>
    /// Starts the tool's host, which listens at once. The workers follow when Kafka and Redis answer.
    /// </summary>
    public static Task<RunningPipeline> StartAsync(
        GatewayOptions gateway,
        PipelineOptions options,
        Store store,
        KafkaAddress kafka,
        Action<ILoggingBuilder> logging
    ) =>
        RunningPipeline.StartAsync(services =>
            services
                .AddLogging(logging)
                .AddSingleton(gateway)
                .AddStreamRouting(options, store, kafka)
                .AddHttpServer(isGateway: options.Roles.HasFlag(Roles.Gateway))
        );

    /// <summary>The first address on which it listens.</summary>
    public static string Url(this RunningPipeline pipeline) => pipeline.Services.GetRequiredService<HttpServer>().Url;

    public static WebApplication Build(IServiceProvider host)
    {
        var gateway = host.GetRequiredService<GatewayOptions>();
        var pipeline = host.GetRequiredService<WorkerContext>();
        var options = pipeline.Options;

        // An empty builder reads no ASPNETCORE_ variable, so nothing but --urls can open the server to the network.
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions
            {
                ApplicationName = "StreamRouting.Gateway",
                ContentRootPath = AppContext.BaseDirectory,
            }
        );
        builder
            .WebHost.UseKestrelCore()
            .UseUrls(gateway.Addresses)
            .UseSockets(sockets => sockets.MaxReadBufferSize = 2 * Bodies.BufferBytes)
            .ConfigureKestrel(server =>
            {
                server.Limits.MaxRequestBodySize = GatewayOptions.MaxRequestBytes;
                server.Limits.MaxConcurrentConnections = (3L * gateway.MaxSubscribers) + OtherConnections;
                server.AddServerHeader = false;
            });
        builder
            .Services.AddSingleton<IHostLifetime, ManualLifetime>()
            .AddSingleton(pipeline)
            .AddSingleton(pipeline.Logs)
            .AddSingleton(pipeline.Health)
            .AddSingleton(pipeline.Outages)
            .AddSingleton(pipeline.Store)
            .AddSingleton(options)
            .AddOperations(gateway);
        if (host.GetService<ConditionsWorker>() is { } conditions)
        {
            builder.Services.AddSingleton(conditions);
        }

        var isGateway = options.Roles.HasFlag(Roles.Gateway);
        if (isGateway)
        {
            builder
                .Services.AddSingleton(host.GetRequiredService<GuidanceRelay>())
                .AddSingleton(host.GetRequiredService<TripRelay>())
                .AddGateway(options, pipeline.Store);
        }

        var app = builder.Build();
        app.Use(
            async (http, next) =>
            {
                // The tool has no culture, but another host may, and answers must not depend on it.
                CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
                await next(http);
            }
        );
        app.UseCors(policy =>
            policy.WithOrigins(gateway.Origins).WithMethods(HttpMethods.Get, HttpMethods.Head).AllowAnyHeader()
        );
        app.UseProblems();
        app.UseMiddleware<WriteGuard>();
        app.UseRouting();
        app.UseRateLimiter();
        app.MapOperations();
        if (isGateway)
        {
            app.MapGateway(gateway);
        }

        // The exporter must be listening before the workers start, or it would miss what they record first.
        app.Services.GetRequiredService<MeterProvider>();
        return app;
    }

    private static void AddOperations(this IServiceCollection services, GatewayOptions gateway)
    {
        services
            .AddSingleton(gateway)
            .AddRouting()
            .AddCors()
            .AddRateLimiter(limiter => RequestLimits.Configure(limiter, gateway));
        services.Configure<RouteHandlerOptions>(handlers => handlers.ThrowOnBadRequest = true);
        services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower));
        });
        services
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(PipelineMetrics.MeterName, "System.Runtime")
                    .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0)
            );
    }

    private static void AddGateway(this IServiceCollection services, PipelineOptions options, Store store) =>
        services
            .AddSingleton(store.Network)
            .AddSingleton<StoredTraffic>()
            .AddSingleton(provider => new QueryContext(
                provider.GetRequiredService<StoredTraffic>(),
                options.Planning,
                options.Profiles
            )
            {
                Corridors = provider.GetRequiredService<GatewayOptions>().Corridors,
                Segments = provider.GetRequiredService<GatewayOptions>().Segments,
                Limits = SearchLimits.Shared,
            })
            .AddSingleton<ReadingIngest>()
            .AddSingleton<TripIngest>()
            .AddSingleton<LiveAlerts>()
            .AddSingleton<AlertRelay>()
            .AddOutputCache()
            .AddResponseCompression(compression =>
                compression.MimeTypes = [.. ResponseCompressionDefaults.MimeTypes, NetworkTiles.MediaType]
            )
            .AddEndpointsApiExplorer()
            .AddOpenApi(api =>
                api.AddDocumentTransformer(
                    (document, _, _) =>
                    {
                        document.Info.Title = "StreamRouting";
                        return Task.CompletedTask;
                    }
                )
            );

    private static void MapGateway(this WebApplication app, GatewayOptions gateway)
    {
        // A network that is too large to solve is refused now, and not at the first question.
        _ = app.Services.GetRequiredService<QueryContext>().Router;
        app.UseResponseCompression();
        app.UseOutputCache();
        app.MapRoutes(app.Services.GetRequiredService<GuidanceRelay>().Splits.AddTo);
        app.MapOsrm();
        app.MapLinks();
        app.MapViews(app.Services.GetRequiredService<QueryContext>().Network);
        app.MapAlerts();
        app.MapInputs();
        app.MapGuidance();
        app.MapTrips();
        app.MapScoreboard();
        app.MapPageFiles(gateway);
        app.MapOpenApi("/openapi.json");
    }
}
