using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;

namespace StreamRouting.TestSupport;

/// <summary>A command that keeps running, such as <c>serve</c>, in a process of its own.</summary>
internal sealed class Served : IDisposable
{
    private readonly ConcurrentQueue<string> lines = [];

    public Served(ProcessStartInfo command)
    {
        command.RedirectStandardOutput = command.RedirectStandardError = true;
        Process = Programs.Start(command);
        Process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data ?? "");
        Process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data ?? "");
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    /// <summary>Everything that it has printed.</summary>
    public string Output => string.Join('\n', lines);

    /// <summary>Starts <c>serve</c> on a free port, and waits until it listens.</summary>
    public static async Task<Served> ListeningAsync(params IEnumerable<string> args)
    {
        var served = new Served(
            Tool.Command(["serve", .. args, .. args.Contains("--urls") ? [] : new[] { "--urls", "http://127.0.0.1:0" }])
        );
        var line = await served.LineAsync("Listening on ");
        served.Http.BaseAddress = new UriBuilder(line.Split(' ', ',')[2]) { Host = "127.0.0.1" }.Uri;
        return served;
    }

    public static async Task<Served> ReadyAsync(params IEnumerable<string> args)
    {
        var served = await ListeningAsync(args);
        await served.StatusAsync(_ => true);
        return served;
    }

    public async Task<string> LineAsync(string part, int after = 0)
    {
        bool Has(string line) => line.Contains(part, StringComparison.Ordinal);
        await Eventually.TrueAsync(() => lines.Count(Has) > after || Process.HasExited, $"the process printed {part}");
        return lines.Where(Has).ElementAtOrDefault(after)
            ?? throw new InvalidOperationException($"The process ended:\n{Output}");
    }

    public async Task<JsonElement> StatusAsync(Func<JsonElement, bool> holds)
    {
        JsonElement status = default;
        await Eventually.TrueAsync(async () =>
        {
            Assert.False(Process.HasExited, Output);
            using var response = await Http.GetAsync("/status");
            return response.IsSuccessStatusCode
                && holds(status = JsonElement.Parse(await response.Content.ReadAsStringAsync()));
        });
        return status;
    }

    public Task<JsonElement> CaughtUpAsync() => StatusAsync(status => status.GetProperty("lag").GetInt64() == 0);

    public async Task<string> KafkaAsync() => (await StatusAsync(_ => true)).Text("kafka");

    public async Task<JsonElement> GetAsync(string path) => JsonElement.Parse(await Http.GetStringAsync(path));

    /// <summary>
    /// Sends SIGTERM, and fails unless the process ends well within the ten seconds that a container is given.
    /// </summary>
    public async Task StopAsync()
    {
        Process.Signal("TERM");
        await Process.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(10));
        Assert.True(Process.ExitCode == 0, $"Exit code {Process.ExitCode}:\n{Output}");
    }

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
        Process.Dispose();
        Http.Dispose();
    }
}

internal static class JsonFields
{
    public static string Text(this JsonElement json, string name) => json.GetProperty(name).ToString();

    public static double Number(this JsonElement json, string name) => json.GetProperty(name).GetDouble();
}
