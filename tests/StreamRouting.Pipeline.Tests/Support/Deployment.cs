using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>
/// Workers on real sockets under a prefix of their own, with a plain Kafka client to play the outside world.
/// </summary>
internal sealed class Deployment : IAsyncDisposable
{
    private readonly List<IAsyncDisposable> running = [];
    private readonly IProducer<string?, byte[]> producer;
    private readonly CancellationTokenSource ended = new();
    private readonly string redis;
    private GuidanceView? guidance;

    public Deployment(
        string kafka,
        string redis,
        RoadNetwork network,
        DevelopmentBroker? development = null,
        Func<PipelineOptions, PipelineOptions>? change = null
    )
    {
        Options = change?.Invoke(Options) ?? Options;
        Kafka = kafka;
        this.redis = redis;
        Network = network;
        development?.WithTopics(Options);
        Topics = Options.Topics;
        Store = NewStore(network, Options);
        producer = new ProducerBuilder<string?, byte[]>(
            new ProducerConfig
            {
                BootstrapServers = kafka,
                CompressionType = CompressionType.Lz4,
                ReconnectBackoffMaxMs = 500,
            }
        ).SetLogHandler((_, _) => { }).Build();
    }

    public static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public PipelineOptions Options { get; } = new() { Prefix = $"test-{Keys.NewRevision()}", Partitions = 4 };

    public string Kafka { get; }

    public RoadNetwork Network { get; }

    public Topics Topics { get; }

    public Store Store { get; }

    /// <summary>What all the workers have logged.</summary>
    public ConcurrentQueue<(int Id, string Text)> Log { get; } = [];

    /// <summary>Starts what would be one process, with its own connections.</summary>
    public async Task<RunningPipeline> StartAsync(
        Func<PipelineOptions, PipelineOptions>? change = null,
        RoadNetwork? network = null,
        Dictionary<string, string>? kafkaSettings = null,
        bool isEmbedded = false
    )
    {
        var options = change?.Invoke(Options) ?? Options;
        var pipeline = await RunningPipeline.StartAsync(
            options,
            NewStore(network ?? Network, options),
            new KafkaAddress(Kafka, kafkaSettings) { IsEmbedded = isEmbedded },
            logging => logging.AddProvider(new LogRecorder(Log)),
            Cancellation
        );
        Keep(pipeline);
        return pipeline;
    }

    public Task<RunningPipeline> StartAsync(Roles roles) => StartAsync(options => options with { Roles = roles });

    /// <summary>Writes unkeyed messages, to any partition unless one is given.</summary>
    public void Send(string topic, IEnumerable<byte[]> messages, int partition = -1)
    {
        foreach (var message in messages)
        {
            producer.Produce(new TopicPartition(topic, partition), new() { Value = message });
        }

        producer.Flush(Cancellation);
    }

    public void Send(string topic, int partition, Message<string?, byte[]> message)
    {
        producer.Produce(new TopicPartition(topic, partition), message);
        producer.Flush(Cancellation);
    }

    public void Send(string topic, params IEnumerable<string> messages) =>
        Send(topic, messages.Select(Encoding.UTF8.GetBytes));

    public void Read(params IEnumerable<string> readings) => Send(Topics.Readings, readings);

    /// <summary>Everything on a topic now. A removed key gives an undefined value.</summary>
    public async Task<List<(string Key, JsonElement Value)>> MessagesAsync(string topic) =>
        (await RecordsAsync(topic)).ConvertAll(message =>
            (
                Encoding.UTF8.GetString(message.Key ?? []),
                message.Value is [] ? default : JsonElement.Parse(message.Value)
            )
        );

    public async Task<List<ConsumedRecord>> RecordsAsync(string topic)
    {
        using var broker = new Broker(new KafkaAddress(Kafka), Options);
        await broker.PrepareAsync(_ => { });
        var ends = await broker.EndsAsync(topic);
        using var reader = TopicReader.Following(broker, topic, new long[ends.Length]);
        var messages = new List<ConsumedRecord>();
        await Eventually.TrueAsync(() =>
        {
            messages.AddRange(reader.Poll(TimeSpan.FromMilliseconds(50)));
            return messages.Count >= ends.Sum();
        });
        return messages;
    }

    /// <summary>Waits until a subscriber holds advice at a node that <paramref name="holds"/> accepts.</summary>
    public async Task<GuidanceMessage> AdviceAsync(
        string node,
        string destination,
        Func<GuidanceMessage, bool> holds,
        string? fromLink = null
    )
    {
        if (guidance is null)
        {
            var subscriber = new GuidanceSubscriber(Kafka) { Topics = Topics };
            subscriber.Observe().Subscribe(_ => { }, _ => { }, ended.Token);
            guidance = subscriber.View;
        }

        GuidanceMessage? advice = null;
        await Eventually.TrueAsync(
            () => (advice = guidance.Find("reliable", destination, node, fromLink)) is not null && holds(advice),
            $"the advice at {node} was as wanted"
        );
        return advice!;
    }

    /// <summary>A link's PMFs, each as its day type, slot and <c>seconds×count</c>.</summary>
    public async Task<string[]> PmfsAsync(string link) =>
        [
            .. (
                await Store.Pmfs.DeriveAsync(
                    Network.LinkNamed(link),
                    await Store.Metadata.ReadAsync(),
                    await Store.Incidents.ReadAsync()
                )
            ).Select(pmf =>
                $"{pmf.DayType} {pmf.Slot:HH:mm} {string.Join(' ', pmf.Times.Select(time => $"{time.Seconds}×{time.Count}"))}"
            ),
        ];

    /// <summary>The stored cells that have readings, as the count and the sum of paces by link and interval.</summary>
    public static async Task<Dictionary<(string Link, int Interval), (int, long)>> CellsAsync(Store store) =>
        (
            await store
                .Cells.ReadObservedAsync([.. (await store.Metadata.ReadAsync()).Days.Keys])
                .ToListAsync(Cancellation)
        )
            .SelectMany(link => link.Days, (link, day) => (store.Network[link.Link].Id, day))
            .SelectMany(each =>
                each.day.Sources.Values.Single()
                    .Select((cell, at) => (Key: (each.Id, (each.day.Day.First + at).Index), cell))
            )
            .Where(each => each.cell.Speeds > 0)
            .ToDictionary(each => each.Key, each => ((int)each.cell.Speeds, each.cell.PaceSum));

    public Task<Dictionary<(string Link, int Interval), (int, long)>> CellsAsync() => CellsAsync(Store);

    public async ValueTask DisposeAsync()
    {
        await ended.CancelAsync();
        foreach (var each in Enumerable.Reverse(running))
        {
            await each.DisposeAsync();
        }

        producer.Dispose();
        ended.Dispose();
    }

    private Store NewStore(RoadNetwork network, PipelineOptions options)
    {
        var session = new StoreSession(
            new RedisAddress(redis),
            network,
            new TrafficCalendar(network.TimeZone),
            options
        );
        Keep(session);
        return session.Store;
    }

    private void Keep(IAsyncDisposable resource)
    {
        lock (running)
        {
            running.Add(resource);
        }
    }
}
