using System.Globalization;
using System.Text.Json;
using Confluent.SchemaRegistry;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>As much of the Schema Registry's REST API as Confluent's serializers use.</summary>
internal sealed class RegistryStub : IDisposable
{
    private readonly List<(string Subject, string Json)> schemas = [];
    private readonly WebStub server;

    public RegistryStub()
    {
        server = new WebStub(Answer);
        Client = new CachedSchemaRegistryClient(Settings);
    }

    public Dictionary<string, string> Settings => new() { [PipelineOptions.RegistryUrl] = server.Url };

    /// <summary>For the outside world's serializers.</summary>
    public CachedSchemaRegistryClient Client { get; }

    public bool IsAway { get; set; }

    public void Dispose()
    {
        Client.Dispose();
        server.Dispose();
    }

    private (int, string) Answer(string method, string[] path, byte[] body)
    {
        switch (method, path)
        {
            case var _ when IsAway:
                return (503, """{"error_code":50301,"message":"No leader"}""");
            case ("POST", ["subjects", var subject, "versions"]):
                schemas.Add((subject, JsonElement.Parse(body).GetRawText()));
                return (200, $$"""{"id":{{schemas.Count}}}""");
            case ("GET", ["subjects"]):
                return (200, JsonSerializer.Serialize(schemas.Select(schema => schema.Subject).Distinct()));
            case ("GET", ["schemas", "ids", var id]):
                return schemas.ElementAtOrDefault(int.Parse(id, CultureInfo.InvariantCulture) - 1).Json is { } json
                    ? (200, json)
                    : (404, """{"error_code":40403,"message":"Schema not found"}""");
            default:
                return (404, """{"error_code":404,"message":"HTTP 404 Not Found"}""");
        }
    }
}
