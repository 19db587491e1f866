using System.Diagnostics;
using System.Text.Json;

namespace StreamRouting.TestSupport;

/// <summary>Runs the built <c>streamrouting</c> as a user would: by its command line.</summary>
internal static class Tool
{
    public static ProcessStartInfo Command(params IEnumerable<string> args) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "streamrouting.dll"), .. args]);

    /// <summary>A quicker way to run a command, which gives null for one that needs a process.</summary>
    public static Func<string[], Task<Finished>?>? InProcess { get; set; }

    public static Task<Finished> RunAsync(params IEnumerable<string> args) =>
        InProcess?.Invoke([.. args]) ?? RunAsync(Command(args));

    public static async Task<Finished> RunAsync(ProcessStartInfo command, string input = "")
    {
        command.RedirectStandardInput = command.RedirectStandardOutput = command.RedirectStandardError = true;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using var process = Programs.Start(command);
        await using var kill = patience.Token.Register(() => process.Kill(entireProcessTree: true));
        var output = process.StandardOutput.ReadToEndAsync(patience.Token);
        var error = process.StandardError.ReadToEndAsync(patience.Token);
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync(patience.Token);
        return new Finished(process.ExitCode, await output, await error);
    }
}

internal sealed record Finished(int ExitCode, string Output, string Error)
{
    /// <summary>What a run that must succeed printed.</summary>
    public string Text
    {
        get
        {
            Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
            return Output;
        }
    }

    public JsonElement Json => JsonElement.Parse(Text);

    /// <summary>The sentence with which bad input was refused.</summary>
    public string Refusal
    {
        get
        {
            Assert.True(ExitCode == 2, $"Exit code {ExitCode}: {Error}");
            Assert.DoesNotContain("   at ", Error);
            return Assert.Single(Error.Split('\n'), line => line.StartsWith("error: ", StringComparison.Ordinal));
        }
    }
}
