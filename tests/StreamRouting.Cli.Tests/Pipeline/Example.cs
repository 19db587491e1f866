namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>
/// The example town, with a data folder that lasts as long as a test. In its readings the north road jams.
/// </summary>
internal sealed class Example : IDisposable
{
    public static string Network { get; } = Repository.Example("network");

    public static string Readings { get; } = Repository.Example("readings.csv");

    public static string[] Trip { get; } = ["route", "--from", "home", "--to", "work", "--json"];

    public TempFolder Folder { get; } = new();

    public string[] State => ["--network", Network, "--data-dir", Folder["state"]];

    public Task<Finished> RunAsync(params IEnumerable<string> args) => Tool.RunAsync([.. args, .. State]);

    public async Task<Example> ReplayedAsync()
    {
        Assert.Equal(20, (await RunAsync("replay", Readings, "--json")).Json.Number("readings"));
        return this;
    }

    public void Dispose() => Folder.Dispose();
}
