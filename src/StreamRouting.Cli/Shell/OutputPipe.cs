using System.Runtime.InteropServices;

namespace StreamRouting.Cli.Shell;

/// <summary>
/// Notices that standard output has lost its reader, as it does before <c>| head -1</c>. The console swallows a broken
/// pipe, and the next write may be minutes away, so this asks the system. Windows has no such call.
/// </summary>
internal sealed class OutputPipe : IAsyncDisposable
{
    private const short PollError = 0x08;
    private const short PollHangUp = 0x10;

    // Never true of a pipe. macOS reports nothing unless something is asked for.
    private const short PollPriorityData = 0x80;

    private readonly CancellationTokenSource over;
    private readonly Timer? timer;

    public OutputPipe(CancellationToken stop)
    {
        over = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timer =
            Console.IsOutputRedirected && !OperatingSystem.IsWindows() ? new Timer(_ => Look(), null, 0, 200) : null;
    }

    /// <summary>Cancelled when the reader has gone, or the command is stopped.</summary>
    public CancellationToken Over => over.Token;

    public async ValueTask DisposeAsync()
    {
        await (timer?.DisposeAsync() ?? default);
        over.Dispose();
    }

    [DllImport("libc", EntryPoint = "poll")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int Poll(ref PollRequest request, nuint count, int timeoutMilliseconds);

    private void Look()
    {
        var output = new PollRequest(Descriptor: 1, PollPriorityData, Found: 0);
        if (Poll(ref output, 1, 0) > 0 && (output.Found & (PollError | PollHangUp)) != 0)
        {
            // Not on this thread, for which disposal waits.
            _ = over.CancelAsync();
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollRequest(int Descriptor, short Asked, short Found);
}
