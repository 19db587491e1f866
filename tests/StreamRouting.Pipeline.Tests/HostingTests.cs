using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using StreamRouting.Core.Guidance;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;
using static StreamRouting.Pipeline.Tests.Support.Deployment;

namespace StreamRouting.Pipeline.Tests;

public sealed class HostingTests
{
    [Fact]
    public void The_lifetime_options_and_logging_of_the_host_are_left_alone()
    {
        var services = new ServiceCollection();

        services.AddStreamRouting().AddLocateRole().AddAggregateRole().AddPlanRole().AddPlanRole();

        Type[] hosts =
        [
            typeof(IHostLifetime),
            typeof(IConfigureOptions<HostOptions>),
            typeof(ILoggerFactory),
            typeof(ILoggerProvider),
            typeof(IConfigureOptions<LoggerFilterOptions>),
        ];
        Assert.Empty(services.Select(each => each.ServiceType).Intersect(hosts));
        Assert.Equal(11, services.Count(each => each.ServiceType == typeof(Worker)));
        Assert.Same(services.AddStreamRouting(), services.AddStreamRouting());
    }

    [Fact]
    public async Task Every_fault_of_the_options_is_reported_at_the_start_before_anything_is_opened()
    {
        using var folder = new TempFolder();
        using var host = HostOf(
            folder,
            pipeline => pipeline.AddPlanRole(),
            "HistoryDays=1",
            "Destinations:0=nowhere",
            "Profiles:wild:Alpha=-1",
            "HorizonMinutes=1",
            $"Holidays={folder["none.txt"]}",
            "Kafka=user@127.0.0.1",
            "Redis=ftp://127.0.0.1",
            "KafkaSettings:no.such.setting=1"
        );

        var failures = (
            await Assert.ThrowsAsync<OptionsValidationException>(() => host.StartAsync(Cancellation))
        ).Failures.ToList();

        string[] starts =
        [
            "Holidays:",
            "Redis takes",
            "Profiles:wild:",
            "Destinations:",
            "HistoryDays must",
            "HorizonMinutes:",
            "Kafka takes",
            "The Kafka settings",
        ];
        Assert.Equal(starts.Length, failures.Count);
        Assert.All(starts.Zip(failures), pair => Assert.StartsWith(pair.First, pair.Second));
        Assert.False(Directory.Exists(folder["state"]));
    }

    [Theory]
    [InlineData("HistoryDay=5", "HistoryDay")]
    [InlineData("Network=", "Network: name a network folder")]
    [InlineData("Prefix=fine", "nothing would run")]
    public async Task A_mistyped_key_a_missing_network_and_a_host_with_no_role_are_refused(
        string setting,
        string message
    )
    {
        using var folder = new TempFolder();
        using var host = HostOf(folder, _ => { }, setting);

        Assert.Contains(message, (await Assert.ThrowsAnyAsync<Exception>(() => host.StartAsync(Cancellation))).Message);
    }

    [Fact]
    public void Options_are_bound_and_their_defaults_are_those_of_the_tool()
    {
        using var folder = new TempFolder();
        using var host = HostOf(
            folder,
            pipeline => pipeline.AddPlanRole(),
            "Destinations:0=Work",
            "Profiles:thrifty:Alpha=2",
            "Profiles:thrifty:SecondsPerToll=60",
            "Profiles:thrifty:BannedLinks:0=home-south",
            "Profiles:thrifty:Tolls:north-work=3"
        );

        var (options, network, _, _, _) = host.Services.GetRequiredService<ResolvedOptions>();

        Assert.Equal("work", network[Assert.Single(options.Destinations!)].Id);
        Assert.True(options.Profiles is [{ Name: "thrifty", Alpha: 2, Vehicle.SecondsPerToll: 60 }]);
        Assert.Equal("home-south", network[Assert.Single(options.Profiles[0].Vehicle.Banned)].Id);
        Assert.Equal(3, options.Profiles[0].Vehicle.TollOf(network, network.FindLink("north-work")!.Value));
        Assert.Equal(Roles.Plan, options.Roles);
        Assert.Equal(new PlanningOptions(), options.Planning);
    }

    [Fact]
    public async Task Stopping_the_host_stores_all_that_a_source_has_acknowledged()
    {
        using var folder = new TempFolder();
        using var host = HostOf(folder, pipeline =>
            pipeline.AddLocateRole().AddAggregateRole().AddReadingSource<EndlessSource>()
        );
        await host.StartAsync(Cancellation);
        var source = host.Services.GetRequiredService<EndlessSource>();
        await host.Services.GetRequiredService<PipelineHealth>().Started;
        await Eventually.TrueAsync(() => source.Acknowledged > 0);
        await host.Services.GetRequiredService<PipelineService>().DrainAsync(Cancellation);
        var before = source.Acknowledged;
        await Eventually.TrueAsync(() => source.Acknowledged > before + 5);

        await host.StopAsync(Cancellation);

        var store = host.Services.GetRequiredService<Store>();
        var days = await store.Cells.ReadAsync(
            store.Network.FindLink("home-north")!.Value,
            [.. (await store.Metadata.ReadAsync()).Days.Keys]
        );
        Assert.Equal(source.Acknowledged, days.Days.Sum(day => day.Sources["n1"].Sum(cell => cell.Readings)));
    }

    [Theory]
    [InlineData(BackgroundServiceExceptionBehavior.StopHost)]
    [InlineData(BackgroundServiceExceptionBehavior.Ignore)]
    public async Task When_a_source_throws_the_pipeline_stops_and_the_host_decides_what_follows(
        BackgroundServiceExceptionBehavior behavior
    )
    {
        using var folder = new TempFolder();
        var log = new ConcurrentQueue<(int Id, string Text)>();
        using var host = HostOf(folder, pipeline =>
            pipeline
                .AddReadingSource<BrokenSource>()
                .Services.Configure<HostOptions>(options => options.BackgroundServiceExceptionBehavior = behavior)
                .AddLogging(logging => logging.AddProvider(new LogRecorder(log)))
        );
        var service = host.Services.GetRequiredService<PipelineService>();
        var stopping = host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;

        await host.StartAsync(Cancellation);

        await Assert.ThrowsAsync<FormatException>(() => service.ExecuteTask!);
        await service.Loops;
        await Eventually.TrueAsync(() =>
            stopping.IsCancellationRequested == (behavior == BackgroundServiceExceptionBehavior.StopHost)
        );
        Assert.Contains(log, line =>
            line.Id == 4 && line.Text.Contains("the feed has changed", StringComparison.Ordinal)
        );
        await host.StopAsync(Cancellation);
    }

    private static IHost HostOf(TempFolder folder, Action<StreamRoutingBuilder> add, params string[] settings)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, ManualLifetime>();
        add(
            builder.Services.AddStreamRouting(
                new ConfigurationBuilder()
                    .AddCommandLine([
                        $"Network={Repository.Example("network")}",
                        $"DataDir={folder["state"]}",
                        "Partitions=1",
                        .. settings,
                    ])
                    .Build()
            )
        );
        return builder.Build();
    }

    private sealed class EndlessSource : IReadingSource
    {
        public int Acknowledged { get; private set; }

        public async IAsyncEnumerable<ReadingBatch> ReadAsync(
            [EnumeratorCancellation] CancellationToken cancellationToken
        )
        {
            for (var time = new DateTimeOffset(2025, 9, 23, 0, 0, 0, TimeSpan.Zero); ; time = time.AddSeconds(30))
            {
                await Task.Delay(5, cancellationToken);
                yield return new ReadingBatch
                {
                    Detectors =
                    [
                        new()
                        {
                            SensorId = "n1",
                            Time = time,
                            SpeedKph = 60,
                        },
                    ],
                };
                Acknowledged++;
            }
        }
    }

    private sealed class BrokenSource : IReadingSource
    {
        public IAsyncEnumerable<ReadingBatch> ReadAsync(CancellationToken cancellationToken) =>
            throw new FormatException("the feed has changed");
    }
}
