using System.Text.Json.Nodes;

namespace StreamRouting.Analysis.Tests;

/// <summary>Reads the worked examples.</summary>
internal static class WorkedCase
{
    public static string PathOf(string name) => Repository.Shared($"cases/{name}.json");

    public static JsonNode Read(string name) => JsonNode.Parse(File.ReadAllText(PathOf(name)))!;

    public static IEnumerable<JsonNode> Items(this JsonNode? node) => node!.AsArray().Select(item => item!);

    public static Dictionary<string, JsonNode> Fields(this JsonNode? node) =>
        node!.AsObject().ToDictionary(field => field.Key, field => field.Value!);

    public static double[] Numbers(this JsonNode? node) => [.. node.Items().Select(item => (double)item)];

    public static string[] Words(this JsonNode? node) => [.. node.Items().Select(item => $"{item}")];

    public static void IsNear(this JsonNode? expected, double? actual, double tolerance = 1e-6) =>
        Assert.Equal((double)expected!, actual ?? double.NaN, tolerance);

    public static List<JsonNode> Each(this JsonNode node, string name) => [.. node[name].Items()];

    public static double Real(this JsonNode node, string name) => (double)node[name]!;

    public static int Whole(this JsonNode node, string name) => (int)node[name]!;

    public static string Word(this JsonNode node, string name) => node[name]!.ToString();

    public static double[] Reals(this JsonNode node, string name) => node[name].Numbers();

    public static void Near(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (x, y) => Math.Abs(x - y) <= tolerance);
}
