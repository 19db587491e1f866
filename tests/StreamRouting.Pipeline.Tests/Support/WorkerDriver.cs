using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>
/// The real workers with no socket and no thread: records in, records out, on a clock that the test moves.
/// </summary>
internal sealed class WorkerDriver : IRecordWriter, IDisposable
{
    private readonly IHost host;
    private readonly List<ConsumedRecord> unflushed = [];
    private readonly List<ConsumedRecord> flushed = [];

    public WorkerDriver(
        Func<PipelineOptions, PipelineOptions>? change = null,
        RoadNetwork? network = null,
        Action<StreamRoutingBuilder>? add = null
    )
    {
        var options = new PipelineOptions
        {
            Time = Clock,
            Partitions = 1,
            Destinations = [Town.Roads.NodeNamed("D")],
        };
        options = change?.Invoke(options) ?? options;
        network ??= Town.Roads;
        Store = new Store(new MemoryRedis(), network, new TrafficCalendar(network.TimeZone), options);
        var nowhere = new KafkaAddress("");
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.AddProvider(new LogRecorder(Log));
        var pipeline = builder.Services.AddStreamRouting(options, Store, nowhere);
        add?.Invoke(pipeline);
        builder.Services.AddSingleton(
            new Broker(
                nowhere,
                options,
                TopicSetup.Wanted(options).ToDictionary(topic => topic.Name, topic => topic.Partitions)
            )
        );
        host = builder.Build();
        Store.Format.ClaimAsync(options.HistoryDays).GetAwaiter().GetResult();
        foreach (var worker in host.Services.GetServices<Worker>().OfType<TopicWorker>())
        {
            worker.OnRebalanced(new HashSet<int> { 0 });
        }

        Get<ConditionsWorker>().Start([0], Cancellation);
    }

    public static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public FakeTimeProvider Clock { get; } = new(new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public Topics Topics { get; } = new();

    public Store Store { get; }

    public ConcurrentQueue<(int Id, string Text)> Log { get; } = [];

    public T Get<T>()
        where T : notnull => host.Services.GetRequiredService<T>();

    public void Advance(double seconds) => Clock.Advance(TimeSpan.FromSeconds(seconds));

    public void Pipe<T>(List<ConsumedRecord> batch)
        where T : TopicWorker => Get<T>().Process(batch, this, Cancellation);

    /// <summary>Gives a worker some records with no key.</summary>
    public void Pipe<T>(string topic, params IEnumerable<string> values)
        where T : TopicWorker =>
        Pipe<T>([
            .. values.Select((value, at) => new ConsumedRecord(topic, 0, at, null, Encoding.UTF8.GetBytes(value), 0)),
        ]);

    /// <summary>Locates and stores readings, and gives the link states that came of them.</summary>
    public List<ConsumedRecord> Ingest(params IEnumerable<string> readings)
    {
        Pipe<LocateWorker>(Topics.Readings, readings);
        Pipe<AggregateWorker>(Take(Topics.LinkSpeeds));
        return Take(Topics.LinkStates);
    }

    public ConditionsSnapshot Snapshot(List<ConsumedRecord>? states = null) =>
        Get<ConditionsWorker>().Process(states ?? [], Cancellation);

    public void Plan(List<ConsumedRecord>? states = null) =>
        Get<PlanWorker>().Process(Snapshot(states), true, this, Cancellation);

    /// <summary>Removes and gives what has been flushed to a topic.</summary>
    public List<ConsumedRecord> Take(string topic)
    {
        var taken = flushed.FindAll(record => record.Topic == topic);
        flushed.RemoveAll(record => record.Topic == topic);
        return taken;
    }

    public List<JsonElement> TakeJson(string topic) =>
        Take(topic).ConvertAll(record => JsonElement.Parse(record.Value));

    /// <summary>Takes the guidance, and gives what it said at A for the reliable profile, if anything.</summary>
    public JsonElement? TakeAdviceAtA() =>
        TakeJson(Topics.Guidance)
            .Where(advice => advice.Text("node") == "A" && advice.Text("profile") == "reliable")
            .Cast<JsonElement?>()
            .SingleOrDefault();

    public void Send(string topic, string key, byte[]? value, string? traceParent, CancellationToken cancellation) =>
        unflushed.Add(
            new ConsumedRecord(
                topic,
                0,
                0,
                Encoding.UTF8.GetBytes(key),
                value ?? [],
                Clock.GetUtcNow().ToUnixTimeMilliseconds()
            )
            {
                TraceParent = traceParent,
            }
        );

    public void Flush(CancellationToken cancellation)
    {
        flushed.AddRange(unflushed);
        unflushed.Clear();
    }

    public void Dispose() => host.Dispose();
}
