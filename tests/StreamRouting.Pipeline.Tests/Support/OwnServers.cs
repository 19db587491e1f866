using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>A broker and a Redis of one test's own, which it may break.</summary>
internal sealed class OwnServers : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly EmbeddedRedis redis;

    public OwnServers() => redis = new EmbeddedRedis(folder.Path);

    public DevelopmentBroker Kafka { get; } = new();

    public string Redis => redis.Address;

    public Deployment Deploy(Func<PipelineOptions, PipelineOptions>? change = null) =>
        new(Kafka.Address, Redis, Town.Roads, Kafka, change);

    public void Dispose()
    {
        Kafka.Dispose();
        redis.Dispose();
        folder.Dispose();
    }
}
