using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace StreamRouting.TestSupport;

/// <summary>Other programs that tests use where they are installed.</summary>
internal static class Programs
{
    /// <summary>The path of a program. The test is skipped where it is missing.</summary>
    public static string Require(string name)
    {
        var path = Find(name);
        Assert.SkipWhen(path is null, $"{name} is not installed.");
        return path;
    }

    public static string? Find(string name) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);

    /// <summary>
    /// Starts a process without the sockets of a development broker in this one. It would inherit them, and keep open
    /// the connections that the broker drops.
    /// </summary>
    public static Process Start(ProcessStartInfo command)
    {
        const int SetFlags = 2,
            CloseOnExec = 1;
        foreach (var path in OperatingSystem.IsLinux() ? Directory.GetFileSystemEntries("/proc/self/fd") : [])
        {
            _ =
                int.TryParse(Path.GetFileName(path), out var descriptor) && descriptor > 2
                    ? Control(descriptor, SetFlags, CloseOnExec)
                    : 0;
        }

        return Process.Start(command)!;
    }

    /// <summary>A loopback port on which nothing listens.</summary>
    public static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    /// <summary>Sends a POSIX signal such as TERM or STOP.</summary>
    public static void Signal(this Process process, string signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals.");
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]);
        kill.WaitForExit();
    }

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(int descriptor, int command, int argument);
}
