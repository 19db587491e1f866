using System.Buffers.Binary;
using System.Net;
using Avro.Generic;
using Confluent.Kafka;
using Confluent.SchemaRegistry;
using Confluent.SchemaRegistry.Serdes;
using StreamRouting.Core;

namespace StreamRouting.Pipeline.Registry;

/// <summary>
/// Confluent's Schema Registry, through its own caching client. A registry that is away or refuses the login comes out
/// as <see cref="UnavailableException"/>, so that no message is rejected for it.
/// </summary>
internal sealed class SchemaRegistry : IDisposable
{
    private readonly CachedSchemaRegistryClient client;
    private readonly AvroDeserializer<GenericRecord> avro;
    private readonly string url;

    public SchemaRegistry(IReadOnlyDictionary<string, string> settings)
    {
        url = settings[PipelineOptions.RegistryUrl];
        try
        {
            // Waiting is left to the pipeline, which says what it waits for.
            Dictionary<string, string> defaults = new()
            {
                ["schema.registry.request.timeout.ms"] = "5000",
                ["schema.registry.retries.max.wait.ms"] = "100",
            };
            client = new CachedSchemaRegistryClient(settings.UnionBy(defaults, setting => setting.Key).ToList());
        }
        catch (Exception error)
            when (error is ArgumentException or IOException or System.Security.Cryptography.CryptographicException)
        {
            throw new BadInputException($"The settings of the Schema Registry cannot be used: {error.Message}");
        }

        avro = new AvroDeserializer<GenericRecord>(
            client,
            new AvroDeserializerConfig { SubjectNameStrategy = SubjectNameStrategy.Topic }
        );
    }

    /// <summary>The record, or null where the bytes are not one of a schema that the registry holds.</summary>
    public async Task<GenericRecord?> ReadAvroAsync(string topic, byte[] message)
    {
        try
        {
            // Apart from decoding, so that no trouble with the registry can pass for a bad message.
            if (
                message is not [0, _, _, _, _, ..]
                || (
                    await AskAsync(() => client.GetSchemaAsync(BinaryPrimitives.ReadInt32BigEndian(message.AsSpan(1))))
                ).SchemaType != SchemaType.Avro
            )
            {
                return null;
            }
        }
        catch (SchemaRegistryException)
        {
            return null;
        }

        try
        {
            return await AskAsync(() =>
                avro.DeserializeAsync(
                    message,
                    isNull: false,
                    new SerializationContext(MessageComponentType.Value, topic)
                )
            );
        }
        catch (Exception error) when (error is not UnavailableException)
        {
            // The decoder throws whatever bad bytes lead to, from an index out of range to a bad cast.
            return null;
        }
    }

    /// <summary>Registers the schema of a topic's values, and gives its id.</summary>
    public async Task<int> RegisterAsync(string topic, string schema, SchemaType type)
    {
        try
        {
            return await AskAsync(() =>
                client.RegisterSchemaAsync($"{topic}-value", new Confluent.SchemaRegistry.Schema(schema, type))
            );
        }
        catch (SchemaRegistryException error)
        {
            throw Refusal(error);
        }
    }

    public Task<List<string>> SubjectsAsync() => AskAsync(client.GetAllSubjectsAsync);

    public void Dispose() => client.Dispose();

    private UnavailableException Refusal(SchemaRegistryException error) =>
        new($"The Schema Registry at {url} refuses: {UserText.Printable(error.Message).TrimEnd('.')}.", error);

    private async Task<T> AskAsync<T>(Func<Task<T>> ask)
    {
        const int NoSuchSchema = 40403;
        try
        {
            return await ask();
        }
        catch (SchemaRegistryException error)
            when (error is not { Status: HttpStatusCode.NotFound, ErrorCode: NoSuchSchema })
        {
            throw Refusal(error);
        }
        catch (Exception error)
            when (error is (HttpRequestException and not SchemaRegistryException) or TaskCanceledException)
        {
            throw new UnavailableException($"The Schema Registry at {url} does not answer.", error);
        }
    }
}
