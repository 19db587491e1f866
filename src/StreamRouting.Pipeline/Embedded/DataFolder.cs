using StreamRouting.Core;

namespace StreamRouting.Pipeline.Embedded;

/// <summary>
/// How long a command will have the data folder open. A command only leans on a server that should outlast it.
/// </summary>
internal enum FolderUse
{
    Brief,
    Replay,
    Serve,
}

/// <summary>
/// A <c>--data-dir</c>. The first process to open it runs the embedded Redis and leaves its address there; others use
/// that server, or wait their turn.
/// </summary>
internal sealed class DataFolder : IDisposable
{
    public const string DefaultPath = "streamrouting-data";

    private const string AddressFile = "server";

    private readonly string path;
    private readonly FileStream? turn;

    private DataFolder(string path, string address, FileStream? turn = null, EmbeddedRedis? server = null)
    {
        this.path = path;
        Address = address;
        this.turn = turn;
        Server = server;
    }

    public string Address { get; }

    /// <summary>Null when another process runs it.</summary>
    public EmbeddedRedis? Server { get; }

    public static async Task<DataFolder> OpenAsync(
        string path,
        FolderUse use,
        Action<string> note,
        TimeProvider time,
        CancellationToken cancellation
    )
    {
        Create(path);
        for (var attempt = 0; ; attempt++)
        {
            if (TryLock(path) is { } turn)
            {
                return Own(path, use, turn, time);
            }

            // At the first look, the address may be one that a killed process left and the new owner has yet to delete.
            switch (attempt == 0 ? null : OwnerOf(path))
            {
                case { Use: FolderUse.Serve } when use == FolderUse.Serve:
                    throw new BadInputException(
                        $"Another `serve` is using {path}. Stop it, or give this one another --data-dir; "
                            + "to share one store, give both --redis and --kafka."
                    );
                case { } owner when owner.Use > use:
                    return new DataFolder(path, owner.Address);
            }

            if (attempt == 40)
            {
                note($"Waiting for another command to finish with {path}.");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(50), time, cancellation);
        }
    }

    /// <summary>
    /// Gives the damage that was cut away and where the old files are kept, or nulls if there was none.
    /// </summary>
    public static (string? Damage, string? Copy) Repair(string path)
    {
        if (!Directory.Exists(StoreIn(path)))
        {
            throw new BadInputException($"{UserText.Quote(path)} holds no store. Check --data-dir.");
        }

        using var turn = TryLock(path)
            ?? throw new BadInputException($"Another command is using {path}. Stop it first.");
        var copy = Enumerable
            .Range(1, int.MaxValue)
            .Select(number => Path.Combine(path, $"damaged-{number}"))
            .First(each => !Path.Exists(each));
        return StoreDamage.Repair(StoreIn(path), copy) is { } damage ? (damage, copy) : default;
    }

    public void Dispose()
    {
        if (turn is not null)
        {
            File.Delete(Path.Combine(path, AddressFile));
            Server?.Dispose();
            turn.Dispose();
        }
    }

    private static DataFolder Own(string path, FolderUse use, FileStream turn, TimeProvider time)
    {
        try
        {
            File.Delete(Path.Combine(path, AddressFile));
            var server = new EmbeddedRedis(StoreIn(path), time);
            File.WriteAllText(Path.Combine(path, AddressFile), $"{use} {server.Address}\n");
            return new DataFolder(path, server.Address, turn, server);
        }
        catch
        {
            turn.Dispose();
            throw;
        }
    }

    private static string StoreIn(string path) => Path.GetFullPath(Path.Combine(path, "garnet"));

    private static void Create(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"{UserText.Quote(path)} cannot be the data folder: {error.Message}", error);
        }
    }

    private static FileStream? TryLock(string path)
    {
        try
        {
            return new FileStream(
                Path.Combine(path, "lock"),
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None
            );
        }
        catch (IOException error) when (error.HResult is 11 or 35 or unchecked((int)0x80070020))
        {
            // Held by another process, as Linux, macOS and Windows say it. A full or read-only disk is not worth
            // waiting for.
            return null;
        }
    }

    private static Owner? OwnerOf(string path)
    {
        try
        {
            return
                File.ReadAllText(Path.Combine(path, AddressFile)).Split(' ', '\n') is [var owner, var address, ""]
                && Enum.TryParse<FolderUse>(owner, out var use)
                ? new Owner(use, address)
                : null;
        }
        catch (IOException)
        {
            return null;
        }
    }

    private sealed record Owner(FolderUse Use, string Address);
}
