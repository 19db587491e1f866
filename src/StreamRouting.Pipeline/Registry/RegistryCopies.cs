using System.Buffers.Binary;
using System.Text.Json.Serialization.Metadata;
using Confluent.SchemaRegistry;
using StreamRouting.Client;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Pipeline.Registry;

/// <summary>
/// Writes guidance and heartbeats a second time, in the Schema Registry's wire format. The JSON topics stay as they
/// are, since the gateway and the client library read those.
/// </summary>
internal sealed class RegistryCopies(IRecordWriter output, IReadOnlyDictionary<string, RegistryCopies.Copy> copies)
    : IRecordWriter
{
    /// <summary>A zero, and the schema's id in four bytes, big end first.</summary>
    public const int FrameBytes = 5;

    public static async Task<RegistryCopies> RegisterAsync(IRecordWriter output, PipelineOptions options)
    {
        using var registry = new SchemaRegistry(options.SchemaRegistry);
        var topics = options.Topics;
        return new(
            output,
            new Dictionary<string, Copy>
            {
                [topics.Guidance] = await CopyAsync(
                    topics.RegistryGuidance,
                    MessageJson.Default.GuidanceMessage,
                    "guidance"
                ),
                [topics.Heartbeats] = await CopyAsync(
                    topics.RegistryHeartbeats,
                    MessageJson.Default.HeartbeatMessage,
                    "heartbeats"
                ),
            }
        );

        async Task<Copy> CopyAsync(string topic, JsonTypeInfo contract, string name)
        {
            if (options.GuidanceFormat == MessageFormat.Avro && new AvroMessages(contract) is var avro)
            {
                return new(topic, await registry.RegisterAsync(topic, avro.SchemaText, SchemaType.Avro), avro.FromJson);
            }

            using var schema = new StreamReader(
                typeof(RegistryCopies).Assembly.GetManifestResourceStream($"{name}.schema.json")!
            );
            return new(
                topic,
                await registry.RegisterAsync(topic, await schema.ReadToEndAsync(), SchemaType.Json),
                json => json
            );
        }
    }

    public void Send(string topic, string key, byte[]? value, string? traceParent, CancellationToken cancellation)
    {
        output.Send(topic, key, value, traceParent, cancellation);
        if (copies.TryGetValue(topic, out var copy))
        {
            output.Send(copy.Topic, key, value is null ? null : copy.Framed(value), traceParent, cancellation);
        }
    }

    public void Flush(CancellationToken cancellation) => output.Flush(cancellation);

    internal sealed record Copy(string Topic, int SchemaId, Func<byte[], byte[]> Encode)
    {
        public byte[] Framed(byte[] json)
        {
            byte[] framed = [.. new byte[FrameBytes], .. Encode(json)];
            BinaryPrimitives.WriteInt32BigEndian(framed.AsSpan(1), SchemaId);
            return framed;
        }
    }
}
