using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using NodaTime;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Live;

/// <summary>One <c>serve</c> on the Los Angeles days, fed the last Monday's speeds again as the Monday after.</summary>
internal sealed class CityBenchmarks(
    RoadNetwork network,
    ILookup<Instant, DetectorReading> monday,
    Served served,
    string kafka
) : IDisposable
{
    private readonly TrafficPublisher publisher = new(kafka);
    private Instant now = monday.First().Key + Duration.FromHours(1);

    public static async Task RunAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        using var served = await Served.ReadyAsync([
            .. await ToolRun.LosAngelesStateAsync(bench, folder),
            "--rate-limit",
            "1000000",
        ]);
        var network = bench.LosAngeles();
        var monday = Roads
            .ReadingsIn(network, bench.LosAngelesDays()[^5])
            .ToLookup(reading => reading.Time + Duration.FromDays(7));
        using var city = new CityBenchmarks(network, monday, served, await served.KafkaAsync());
        await city.SendAsync(Duration.Zero);
        await served.LineAsync("2012-06-11");
        await city.LatencyAsync();
        await city.RoutesAsync();
        await city.SubscribersAsync(1000);
    }

    public void Dispose() => publisher.Dispose();

    // Every trial is the dearest case: all sensors report, and open a new interval.
    private async Task LatencyAsync()
    {
        using var observer = new Observer(kafka);
        await Eventually.TrueAsync(() => observer.Standing.Count > 0);
        var junctions = network
            .Junctions()
            .Where(node => network.Outgoing(node).ToArray().All(link => network[link].LengthMetres > 200))
            .ToList();
        var seconds = new List<double>();
        for (var trial = 0; trial < 210; trial++)
        {
            var junction = junctions[trial % junctions.Count];
            var watched = observer.Nearest()[network[junction].Id];
            seconds.Add(await observer.TimeAsync(watched, () => SendAsync(Duration.FromMinutes(5), junction)));
            await Task.Delay(100 + (trial * 37 % 100));
        }

        // The first trials wait for the compiler.
        Observer.Report("reading to guidance", seconds.Skip(10));
    }

    private async Task RoutesAsync()
    {
        var feeding = Task.Run(async () =>
        {
            for (var second = 0; second < 25; second++)
            {
                await Task.WhenAll(SendAsync(Duration.FromSeconds(30)), Task.Delay(1000));
            }
        });
        var named = network.Nodes.Where(node => node.Name is not null).Select(node => $"\"{node.Id}\"");
        var script = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
        await File.WriteAllTextAsync(
            script,
            $$"""
            local nodes = { {{string.Join(',', named)}} }
            request = function()
              return wrk.format(nil, "/route?from=" .. nodes[math.random(#nodes)] .. "&to=" .. nodes[math.random(#nodes)])
            end
            """
        );
        string Load(int seconds) =>
            Execute("wrk", "-t1", "-c4", $"-d{seconds}s", "--latency", "-s", script, $"{served.Http.BaseAddress}");
        var lines = await Task.Run(() => (Load(10), Load(15)).Item2.Split('\n'));
        File.Delete(script);
        await feeding;
        Report(
            "GET /route for any two named nodes",
            string.Join(
                "; ",
                lines
                    .Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)))
                    .Where(line => line.Split(' ')[0] is "Requests/sec:" or "99%" or "Non-2xx")
            )
        );
    }

    private async Task SubscribersAsync(int count)
    {
        var clients = new List<StreamReader>();
        while (clients.Count < count)
        {
            var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            await socket.ConnectAsync(served.Http.BaseAddress!.Host, served.Http.BaseAddress.Port);
            await socket.SendAsync(
                Encoding.ASCII.GetBytes("GET /guidance/events?to=10x110&node=10x405&profile=reliable HTTP/1.0\r\n\r\n")
            );
            clients.Add(new StreamReader(new NetworkStream(socket, ownsSocket: true)));
            await UntilAsync(clients[^1], "event: ready");
        }

        var clock = Stopwatch.StartNew();
        await SendAsync(Duration.FromMinutes(5), network.NodeNamed("10x405"));
        await Task.WhenAll(clients.Select(client => UntilAsync(client, "event: guidance")))
            .WaitAsync(TimeSpan.FromSeconds(30));
        Report($"a jam until {count:N0} subscribers all have it", clock.Elapsed.TotalSeconds);
        clients.ForEach(client => client.Dispose());

        static async Task UntilAsync(StreamReader client, string wanted)
        {
            while ((await client.ReadLineAsync() ?? throw new EndOfStreamException()) != wanted) { }
        }
    }

    private Task SendAsync(Duration later, NodeId? blocked = null)
    {
        now += later;
        return Task.WhenAll(
            monday[Core.Time.FiveMinutes.Containing(now).Start]
                .Select(reading =>
                    publisher.PublishReadingAsync(
                        new()
                        {
                            SensorId = reading.SensorId,
                            Time = now.ToDateTimeOffset(),
                            SpeedKph = network
                                .FindSensor(reading.SensorId)!
                                .Links.Any(link => network[link].From == blocked)
                                ? Observer.CrawlKph
                                : reading.Speed?.Kph,
                        }
                    )
                )
        );
    }
}
