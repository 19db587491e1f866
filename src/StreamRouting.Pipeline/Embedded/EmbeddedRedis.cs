using System.Net;
using System.Net.Sockets;
using Garnet;
using Garnet.server;
using Garnet.server.Auth.Settings;
using Microsoft.Extensions.Logging;
using Tsavorite.core;

namespace StreamRouting.Pipeline.Embedded;

/// <summary>
/// Garnet on a loopback port, durable in a folder: it syncs its log continuously, and <c>COMMITAOF</c> waits for that.
/// </summary>
internal sealed class EmbeddedRedis : IDisposable
{
    // A checkpoint rewrites the whole store, so it is taken only when replaying the log would slow the next start.
    private const long CheckpointAfterBytes = 4 << 20;

    private static readonly TimeSpan BetweenChecksums = TimeSpan.FromSeconds(1);

    private readonly WriteFailureWatch writes = new();
    private readonly CheckedDevices devices;
    private readonly Server server;
    private readonly ITimer checksumTimer;
    private readonly string folder;
    private readonly long logBytesAtStart;

    public EmbeddedRedis(string folder, TimeProvider? time = null)
    {
        this.folder = folder;
        var sums = StoreDamage.Check(folder);
        devices = new CheckedDevices(folder, sums, writes);
        var port = FreePort();
        Address = $"127.0.0.1:{port}";
        try
        {
            server = new Server(Options(port), writes);
            server.Start();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new UnavailableException(
                $"The store in {folder} cannot be opened: {error.GetBaseException().Message}",
                error
            );
        }

        if (server.CommittedLog.End < sums.LogEnd)
        {
            server.Dispose();
            throw StoreDamage.Refusal(folder, new Damage(GarnetLog.Commits, 0, "does not lead to the end of the log"));
        }

        logBytesAtStart = LogBytes();
        checksumTimer = (time ?? TimeProvider.System).CreateTimer(
            _ => UpdateChecksums(),
            null,
            BetweenChecksums,
            BetweenChecksums
        );
    }

    public string Address { get; }

    /// <summary>Why the server will take no more writes, however long we wait; null while it is well.</summary>
    public string? Failure =>
        writes.Cause is { } cause ? $"The store in {folder} cannot be written; is the disk full? ({cause})" : null;

    /// <summary>How far the log is on disk.</summary>
    public long SyncedBytes => server.CommittedLog.End;

    public bool NeedsCheckpoint => Failure is null && Math.Abs(LogBytes() - logBytesAtStart) > CheckpointAfterBytes;

    public void Dispose()
    {
        checksumTimer.DisposeAsync().AsTask().GetAwaiter().GetResult();
        UpdateChecksums();
        server.Dispose();
        writes.Dispose();
    }

    private void UpdateChecksums()
    {
        var (begin, end) = server.CommittedLog;
        devices.Update(begin, end);
    }

    // Garnet can parse these from a command line, but that takes a sixth of a short command's time.
    private GarnetServerOptions Options(int port) =>
        new()
        {
            EndPoints = [new IPEndPoint(IPAddress.Loopback, port)],
            AuthSettings = new NoAuthSettings(),
            QuietMode = true,
            DisablePubSub = true,
            EnableLua = true,
            LuaTransactionMode = true,
            LuaOptions = new LuaOptions(),
            CheckpointDir = folder,
            Recover = true,
            FailOnRecoveryError = true,
            DeviceType = DeviceType.RandomAccess,
            DeviceFactoryCreator = devices,
            EnableAOF = true,

            AofSizeLimit = "256m",
            AofSegmentSize = $"{GarnetLog.SegmentBytes >> 20}m",
            AofPageSize = "16m",
            AofMemorySize = "32m",
            PageSize = "4m",
            IndexMemorySize = "4m",

            // A ceiling, not an allocation. Past it Garnet would forget the oldest keys, so it must be out of reach.
            LogMemorySize = "256g",

            // Waiting for the log blocks a pool thread, and the pool adds threads too slowly for that.
            ThreadPoolMinThreads = 32,
        };

    private static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    private long LogBytes() =>
        new DirectoryInfo(Path.Combine(folder, "AOF")) is { Exists: true } log
            ? log.EnumerateFiles().Sum(file => file.Length)
            : 0;

    private sealed class Server(GarnetServerOptions options, ILoggerFactory logs) : GarnetServer(options, logs)
    {
        public (long Begin, long End) CommittedLog =>
            (storeWrapper.appendOnlyFile.Log.BeginAddress[0], storeWrapper.appendOnlyFile.Log.CommittedUntilAddress[0]);
    }
}
