using System.Text.Json;

namespace StreamRouting.Cli.Tests.Compatibility;

/// <summary>Describes what outside programs can rely on, one fact a line.</summary>
internal static class Surface
{
    /// <summary>
    /// Fails if a fact that the release offered is gone. What is offered now is left in the test's output folder, from
    /// where a new release's fixture is copied.
    /// </summary>
    public static void AssertStillOffered(string fixture, IEnumerable<string> facts)
    {
        var offered = facts.Distinct().Order(StringComparer.Ordinal).ToList();
        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, fixture), offered);

        var released = File.ReadAllLines(Path.Combine(Repository.Root, "tests", "fixtures", "release-0.1", fixture));
        Assert.NotEmpty(released);
        var gone = released.Except(offered).ToList();
        Assert.True(gone.Count == 0, $"No longer offered:\n{string.Join('\n', gone)}");
    }

    /// <summary>The path of every field in a document, and the type of each that is not null.</summary>
    public static IEnumerable<string> FieldsOf(JsonElement json, string path) =>
        json.ValueKind switch
        {
            JsonValueKind.Object => json.EnumerateObject()
                .SelectMany(field => FieldsOf(field.Value, $"{path}.{field.Name}"))
                .Append(path),
            JsonValueKind.Array => json.EnumerateArray().SelectMany(item => FieldsOf(item, $"{path}[]")).Append(path),
            JsonValueKind.Null => [path],
            JsonValueKind.True or JsonValueKind.False => [path, $"{path}: Boolean"],
            var kind => [path, $"{path}: {kind}"],
        };

    /// <summary>
    /// The path and type of every field that a JSON Schema describes. References are within <paramref name="root"/>.
    /// </summary>
    public static IEnumerable<string> FieldsIn(JsonElement schema, string path, JsonElement root)
    {
        if (schema.ValueKind != JsonValueKind.Object)
        {
            return [path];
        }

        return schema
            .EnumerateObject()
            .SelectMany(keyword =>
                keyword.Name switch
                {
                    "$ref" => FieldsIn(
                        keyword.Value.GetString()!.Split('/')[1..].Aggregate(root, (at, name) => at.GetProperty(name)),
                        path,
                        root
                    ),
                    "properties" => keyword
                        .Value.EnumerateObject()
                        .SelectMany(field => FieldsIn(field.Value, $"{path}.{field.Name}", root)),
                    "items" or "additionalProperties" => FieldsIn(keyword.Value, $"{path}[]", root),
                    "oneOf" or "anyOf" or "allOf" => keyword
                        .Value.EnumerateArray()
                        .SelectMany(each => FieldsIn(each, path, root)),
                    "type" => OneOrMany(keyword.Value).Where(type => type != "null").Select(type => $"{path}: {type}"),
                    "enum" => OneOrMany(keyword.Value).Select(value => $"{path} = {value}".TrimEnd()),
                    _ => [],
                }
            );
    }

    private static IEnumerable<string> OneOrMany(JsonElement json) =>
        json.ValueKind == JsonValueKind.Array
            ? json.EnumerateArray().Select(each => each.ToString())
            : [json.ToString()];
}
