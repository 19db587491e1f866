using System.Diagnostics;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.TestSupport;

namespace StreamRouting.Benchmarks.Live;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>One run of the tool, from starting its process to its exit.</summary>
internal sealed record ToolRun(string Output, double Seconds, long PeakMegabytes)
{
    /// <summary>The processor time as last seen, which other work on the machine changes far less.</summary>
    public double CpuSeconds { get; init; }

    public static async Task<ToolRun> OfAsync(params IEnumerable<string> args)
    {
        var command = Tool.Command(args);
        command.RedirectStandardOutput = command.RedirectStandardError = true;
        var clock = Stopwatch.StartNew();
        var peak = 0L;
        var cpu = 0.0;
        using var process = Programs.Start(command);
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();

        // The system forgets the peak when the process ends.
        for (var exit = process.WaitForExitAsync(); await Task.WhenAny(exit, Task.Delay(50)) != exit; )
        {
            peak = Math.Max(peak, PeakOf(process));
            cpu = Math.Max(cpu, CpuSecondsOf(process));
        }

        var seconds = clock.Elapsed.TotalSeconds;
        return new ToolRun(new Finished(process.ExitCode, await output, await error).Text, seconds, peak)
        {
            CpuSeconds = cpu,
        };
    }

    /// <summary>The most megabytes that a process has had resident; 0 once it has ended.</summary>
    public static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64 >> 20;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }

    /// <summary>Stores the Los Angeles days in a data folder, and gives the options that open it.</summary>
    public static async Task<string[]> LosAngelesStateAsync(Workbench bench, TempFolder folder)
    {
        string[] state = ["--network", bench.LosAngelesFolder(), "--data-dir", folder["state"]];
        await OfAsync(["replay", .. bench.LosAngelesDays(), .. state]);
        return state;
    }

    private static double CpuSecondsOf(Process process)
    {
        try
        {
            return process.TotalProcessorTime.TotalSeconds;
        }
        catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            return 0;
        }
    }
}
