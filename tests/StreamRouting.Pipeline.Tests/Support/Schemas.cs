using System.Collections.Concurrent;
using System.Text.Json;
using Json.Schema;

namespace StreamRouting.Pipeline.Tests.Support;

internal static class Schemas
{
    private static readonly ConcurrentDictionary<string, Lazy<(JsonSchema Schema, JsonElement Text)>> Loaded = [];

    public static bool Accept(string name, JsonElement message) =>
        Load(name).Schema.Evaluate(message, new EvaluationOptions { RequireFormatValidation = true }).IsValid;

    /// <summary>
    /// The schemas allow more fields, for later releases; but what we send today must all be described.
    /// </summary>
    public static void Check(string name, JsonElement message)
    {
        Assert.True(Accept(name, message), $"{name}.schema.json refuses {message}");
        var described = Load(name).Text.GetProperty("properties").EnumerateObject().Select(field => field.Name);
        Assert.Empty(message.EnumerateObject().Select(field => field.Name).Except(described));
    }

    private static (JsonSchema Schema, JsonElement Text) Load(string name) =>
        Loaded
            .GetOrAdd(name, _ => new(() =>
                {
                    var text = File.ReadAllText(Path.Combine(Repository.Root, "schemas", $"{name}.schema.json"));
                    return (JsonSchema.FromText(text), JsonElement.Parse(text));
                }))
            .Value;
}
