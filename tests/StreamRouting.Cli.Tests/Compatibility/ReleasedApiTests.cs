using System.Text.Json;
using StreamRouting.Cli.Tests.Gateway;

namespace StreamRouting.Cli.Tests.Compatibility;

/// <summary>Clients written against release 0.1 must keep working.</summary>
public sealed class ReleasedApiTests(ServedExample example) : IClassFixture<ServedExample>
{
    [Fact]
    public async Task Every_released_route_has_its_released_parameters_and_fields()
    {
        var api = await example.Serve.GetAsync("/openapi.json");
        var described =
            from path in api.GetProperty("paths").EnumerateObject()
            from method in path.Value.EnumerateObject()
            from fact in FactsOf($"{method.Name.ToUpperInvariant()} {path.Name}", method.Value, api)
            select fact;

        // OSRM's answer is not described by a schema.
        var osrm = await example.Serve.GetAsync("/route/v1/driving/-25,0;-24.94,0?steps=true&geometries=geojson");

        Surface.AssertStillOffered("http.txt", [.. described, .. Surface.FieldsOf(osrm, "GET /route/v1 $")]);
    }

    [Fact]
    public async Task Every_released_metric_is_still_exported()
    {
        await Eventually.TrueAsync(async () =>
            (await example.Serve.Http.GetStringAsync("/guidance")).Contains("next_link", StringComparison.Ordinal)
        );

        // Guidance stands before any reading has been planned for, and a histogram appears only with its first value.
        var second = 0;
        await Eventually.TrueAsync(async () =>
        {
            await example.Serve.PostSpeedsAsync($"07:30:{second++ % 60:00}", north: 70, south: 70);
            var exported = await example.Serve.Http.GetStringAsync("/metrics");
            return exported.Contains("to_guidance", StringComparison.Ordinal);
        });
        var metrics = await example.Serve.Http.GetStringAsync("/metrics", TestContext.Current.CancellationToken);

        Surface.AssertStillOffered(
            "metrics.txt",
            metrics.Split('\n').Where(line => line.StartsWith("# TYPE streamrouting", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void Every_released_message_has_its_released_fields()
    {
        var facts =
            from file in Directory.GetFiles(Path.Combine(Repository.Root, "schemas"), "*.schema.json")
            let schema = JsonElement.Parse(File.ReadAllText(file))
            from fact in Surface.FieldsIn(schema, $"{Path.GetFileName(file).Split('.')[0]} $", schema)
            select fact;

        Surface.AssertStillOffered("messages.txt", facts);
    }

    private static List<string> FactsOf(string route, JsonElement operation, JsonElement api)
    {
        List<string> facts = [route];
        if (operation.TryGetProperty("parameters", out var parameters))
        {
            foreach (var parameter in parameters.EnumerateArray())
            {
                facts.AddRange(
                    Surface.FieldsIn(
                        parameter.GetProperty("schema"),
                        $"{route} {parameter.Text("in")} {parameter.Text("name")}",
                        api
                    )
                );
            }
        }

        var bodies = operation
            .GetProperty("responses")
            .EnumerateObject()
            .Where(response => response.Name.StartsWith('2'));
        foreach (var body in bodies.Concat(operation.EnumerateObject().Where(part => part.Name == "requestBody")))
        {
            facts.Add($"{route} {body.Name}");
            if (body.Value.TryGetProperty("content", out var content))
            {
                facts.AddRange(
                    content
                        .EnumerateObject()
                        .SelectMany(type =>
                            Surface.FieldsIn(type.Value.GetProperty("schema"), $"{route} {body.Name} $", api)
                        )
                );
            }
        }

        return facts;
    }
}
