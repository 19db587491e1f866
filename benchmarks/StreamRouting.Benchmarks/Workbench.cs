using System.Diagnostics;

namespace StreamRouting.Benchmarks;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>Where benchmarks find their data and keep what is slow to generate, and how they time and report.</summary>
internal sealed class Workbench(string dataFolder)
{
    private readonly string scratch = Directory
        .CreateDirectory(Path.Combine(AppContext.BaseDirectory, "generated"))
        .FullName;

    public static string Yardstick(string name) => Path.Combine(AppContext.BaseDirectory, "Yardsticks", name);

    public static double Seconds(Action action)
    {
        var start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public static void Report(string what, double seconds, string remark = "") =>
        Report(what, $"{seconds, 9:F4} s  {remark}");

    public static void Report(string what, string result) => Console.WriteLine($"  {what, -48} {result}");

    /// <summary>Runs a program to its end, and gives what it printed.</summary>
    public static string Execute(string program, params IEnumerable<string> args)
    {
        using var process = Process.Start(new ProcessStartInfo(program, args) { RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} ended with code {process.ExitCode}.");
    }

    public string Data(string name) => Path.Combine(dataFolder, name);

    /// <summary>The path of a generated file, which is made only if an earlier run has not left it.</summary>
    public string Generated(string name, Action<string> make)
    {
        var path = Path.Combine(scratch, name);
        if (!File.Exists(path))
        {
            make(path);
        }

        return path;
    }
}
