using System.Text.Json;

namespace StreamRouting.Cli.Tests;

public sealed class SolveTests : IDisposable
{
    // Table 3.8 of Seok (2005), with a node that cannot reach the destination.
    private const string Case = """
        {"destination": "3", "last_step": 3, "alpha": 0, "arcs": [
          {"id": "a", "from": "1", "to": "2", "pmfs": {"0": [[1, 0.5], [3, 0.5]]}},
          {"id": "b", "from": "2", "to": "3", "pmfs": {"1": [[4, 0.6], [6, 0.4]], "3": [[5, 0.4], [7, 0.6]]}},
          {"id": "c", "from": "2", "to": "3", "pmfs": {"1": [[4, 1]], "3": [[9, 1]]}},
          {"id": "d", "from": "2", "to": "3", "pmfs": {"1": [[8, 0.7], [12, 0.3]], "3": [[3, 1]]}},
          {"id": "e", "from": "2", "to": "4", "pmfs": {"0": [[1, 1]]}}]}
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("seok-table-3-8.json")]
    [InlineData("seok-table-4-2.json")]
    [InlineData("seok-tammv2-example.json")]
    public async Task The_published_policies_are_reproduced(string name)
    {
        var path = Repository.Shared($"cases/{name}");
        var expected = JsonElement.Parse(await File.ReadAllTextAsync(path, TestContext.Current.CancellationToken));

        var policy = Entries((await Tool.RunAsync("solve", path, "--json")).Json.GetProperty("policy"));

        Assert.All(Entries(expected.GetProperty("expected_policy")), entry =>
        {
            Assert.Equal(entry.Value.Arc, policy[entry.Key].Arc);
            Assert.Equal(entry.Value.Mean, policy[entry.Key].Mean, 2e-6);
            Assert.Equal(entry.Value.Variance, policy[entry.Key].Variance, 2e-6);
        });
    }

    [Theory]
    [InlineData("DOTNET_EnableAVX512")]
    [InlineData("DOTNET_EnableAVX2")]
    [InlineData("DOTNET_EnableHWIntrinsic")]
    public async Task Many_destinations_give_one_checksum_with_any_instruction_set_switched_off(string switchedOff)
    {
        // A ring of 20 arcs of 1 or 3 steps: n arcs have a mean of 2n and a variance of n.
        var arcs = Enumerable
            .Range(0, 20)
            .Select(node =>
                $$$"""{"from": {{{node}}}, "to": {{{(node + 1) % 20}}}, "pmfs": {"0": [[1, 0.5], [3, 0.5]]}}"""
            );
        var ring =
            $$"""{"destinations": [{{string.Join(',', Enumerable.Range(0, 19))}}], "last_step": 30, "alpha": 1, "arcs": [{{string.Join(',', arcs)}}]}""";
        var command = Tool.Command("solve", folder.Write("ring.json", ring), "--summary", "--json");
        command.Environment[switchedOff] = "0";

        var result = (await Tool.RunAsync(command)).Json;

        Assert.Equal(
            19 * Enumerable.Range(0, 20).Sum(n => (2 * n) + Math.Sqrt(n)),
            result.GetProperty("checksum").GetDouble(),
            0.01
        );
        Assert.False(result.TryGetProperty("policy", out _));
    }

    [Fact]
    public async Task A_node_with_no_way_to_the_destination_is_left_out()
    {
        var result = (await Tool.RunAsync("solve", folder.Write("case.json", Case), "--json")).Json;

        Assert.Equal(["1", "2"], Entries(result.GetProperty("policy")).Keys.Select(key => key.Node).Distinct());
        Assert.Equal(5.5 + 4, result.GetProperty("checksum").GetDouble());
    }

    [Theory]
    [InlineData("[3, 0.5]", "[3, 0.4]", "line 2: the probabilities of a PMF sum to 0.9, not 1.")]
    [InlineData("[9, 1]", "[0, 1]", "line 4: a travel time must be a number from 1 to")]
    [InlineData("[9, 1]", "[1.5, 1]", "line 4: a travel time must be a whole number")]
    [InlineData("[9, 1]", "[9 1]", "line 4: this is not valid JSON")]
    [InlineData("\"id\": \"d\"", "\"id\": \"c\"", "line 5: two arcs have the id 'c'.")]
    [InlineData("\"to\": \"4\",", "", "line 6: an arc needs from, to")]
    [InlineData(
        "\"destination\": \"3\"",
        "\"destination\": \"9\"",
        "line 1: no arc starts or ends at the destination '9'."
    )]
    [InlineData("\"last_step\": 3,", "", "has no last_step")]
    [InlineData("\"last_step\": 3", "\"last_step\": 2000000000", "last_step must be a number from 0 to 100,000.")]
    public async Task A_bad_case_is_refused_with_its_line_and_cause(string good, string bad, string message) =>
        Assert.Contains(
            message,
            (
                await Tool.RunAsync(
                    "solve",
                    folder.Write("case.json", Case.Replace(good, bad, StringComparison.Ordinal))
                )
            ).Refusal
        );

    private static Dictionary<(string Node, int Step), (double Mean, double Variance, string Arc)> Entries(
        JsonElement policy
    ) =>
        policy
            .EnumerateArray()
            .ToDictionary(
                entry => (entry.GetProperty("node").GetString()!, entry.GetProperty("t").GetInt32()),
                entry =>
                    (
                        entry.GetProperty("mean").GetDouble(),
                        entry.GetProperty("variance").GetDouble(),
                        entry.GetProperty("arc").GetString()!
                    )
            );
}
