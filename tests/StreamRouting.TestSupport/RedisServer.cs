using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace StreamRouting.TestSupport;

/// <summary>A real <c>redis-server</c> on loopback, which answers a write only once it is on disk.</summary>
internal sealed class RedisServer : IDisposable
{
    private readonly string program = Programs.Require("redis-server");
    private readonly TempFolder folder = new();
    private readonly string[] settings;
    private Process? process;

    /// <param name="settings">More arguments, given the port.</param>
    public RedisServer(Func<int, string[]>? settings = null) => this.settings = settings?.Invoke(Port) ?? [];

    public int Port { get; } = Programs.FreePort();

    public string Address => $"127.0.0.1:{Port}";

    public Process Process => process ?? throw new InvalidOperationException("The server is not running.");

    public async Task<RedisServer> StartAsync()
    {
        process = Programs.Start(
            new ProcessStartInfo(
                program,
                [
                    "--bind",
                    "127.0.0.1",
                    "--port",
                    $"{Port}",
                    "--dir",
                    folder.Path,
                    "--logfile",
                    "log",
                    "--save",
                    "",
                    "--appendonly",
                    "yes",
                    "--appendfsync",
                    "always",
                    .. settings,
                ]
            )
        );
        await Eventually.TrueAsync(Listens);
        return this;
    }

    public void Kill()
    {
        process?.Kill();
        process?.WaitForExit();
        process?.Dispose();
        process = null;
    }

    public void Signal(string signal) => Process.Signal(signal);

    /// <summary>Runs a command through <c>redis-cli</c>, a client that shares nothing with ours.</summary>
    public async Task<string> AskAsync(params string[] command)
    {
        var ask = new ProcessStartInfo(Programs.Require("redis-cli"), ["-p", $"{Port}", .. command])
        {
            RedirectStandardOutput = true,
        };
        using var client = Process.Start(ask)!;
        return (await client.StandardOutput.ReadToEndAsync()).Trim();
    }

    public void Dispose()
    {
        Kill();
        folder.Dispose();
    }

    private bool Listens()
    {
        if (Process.HasExited)
        {
            Assert.Fail(
                $"redis-server did not start: {(File.Exists(folder["log"]) ? File.ReadAllText(folder["log"]) : "")}"
            );
        }

        try
        {
            using var client = new TcpClient();
            client.Connect(IPAddress.Loopback, Port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
