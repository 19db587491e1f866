// The whole pipeline in a host of your own: dotnet run --project examples/EmbeddedHost --
// StreamRouting:Network=examples/network
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Hosting;
using StreamRouting.Client;
using StreamRouting.Gateway;
using StreamRouting.Pipeline;

var builder = Host.CreateApplicationBuilder(args);
builder
    .Services.AddStreamRouting(builder.Configuration.GetSection("StreamRouting"))
    .AddLocateRole()
    .AddAggregateRole()
    .AddPlanRole()
    .AddGatewayRole(builder.Configuration.GetSection("Gateway"))
    .AddReadingSource<SteadyDetectors>()
    .AddForecaster<BridgeLift>()
    .AddGuidanceSink<SignAtHome>();
await builder.Build().RunAsync();

/// <summary>Stands in for an agency's feed: both roads flow freely.</summary>
internal sealed class SteadyDetectors(TimeProvider time) : IReadingSource
{
    private static readonly string[] Sensors = ["n1", "n2", "s1", "s2"];

    public async IAsyncEnumerable<ReadingBatch> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(30), time);
        do
        {
            var now = time.GetUtcNow();
            yield return new ReadingBatch
            {
                Detectors =
                [
                    .. Sensors.Select(sensor => new DetectorMessage
                    {
                        SensorId = sensor,
                        Time = now,
                        SpeedKph = 70,
                    }),
                ],
            };
        } while (await timer.WaitForNextTickAsync(cancellationToken));
    }
}

/// <summary>Knows what no detector shows: the north bridge is being lifted, which adds five minutes.</summary>
internal sealed class BridgeLift : IForecaster
{
    public void Forecast(LinkForecastContext link)
    {
        if (link.LinkId == "north-work")
        {
            foreach (ref var seconds in link.MeanSeconds)
            {
                seconds += 300;
            }
        }
    }
}

/// <summary>Stands in for a roadside sign.</summary>
internal sealed class SignAtHome : IGuidanceSink
{
    public Task WriteAsync(GuidanceBatch batch, CancellationToken cancellationToken)
    {
        foreach (
            var advice in batch.Guidance.Where(each =>
                each is { Profile: "fastest", Node: "home", Destination: "work" }
            )
        )
        {
            Console.WriteLine($"To work ({advice.Basis}): {advice.NextLink ?? "no route"}");
        }

        return Task.CompletedTask;
    }
}
