using StackExchange.Redis;
using StreamRouting.Core;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests;

public sealed class DataFolderTests : IDisposable
{
    private const string Log = "AOF/aof.log.0";
    private const int Writes = 40;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false, false, "was overwritten")]
    [InlineData(true, false, "is cut short")]
    [InlineData(false, true, "was overwritten")]
    public async Task Damage_to_the_log_is_named_and_repair_saves_what_came_before(
        bool cut,
        bool afterCheckpoint,
        string named
    )
    {
        await WriteAsync(0, 5, checkpoint: afterCheckpoint);
        await WriteAsync(5, Writes);
        Spoil(Log, cut);

        var refusal = await Assert.ThrowsAsync<IOException>(() => OpenAsync());
        Assert.Contains($"{Log} {named}", refusal.Message);
        Assert.Contains("streamrouting repair", refusal.Message);

        var damaged = File.ReadAllBytes(folder[$"garnet/{Log}"]);
        var kept = File.ReadAllBytes(Path.Combine(DataFolder.Repair(folder.Path).Copy!, Log));
        Assert.True(damaged.AsSpan().SequenceEqual(kept));
        var saved = await CountAsync();
        Assert.InRange(saved, (Writes / 2) - 6, Writes / 2);
        await WriteAsync(saved, Writes);
        Assert.Equal(Writes, await CountAsync());
        Assert.Null(DataFolder.Repair(folder.Path).Damage);
    }

    [Fact]
    public async Task Checkpoints_replace_each_other_and_damage_to_one_is_named()
    {
        for (var round = 0; round < 3; round++)
        {
            await WriteAsync(3 * round, 3 * (round + 1), checkpoint: true);
        }

        Assert.Equal(9, await CountAsync());
        Array.ForEach(Directory.GetFiles(folder.Path, "snapshot.obj.dat.0", SearchOption.AllDirectories), file =>
            Spoil(file, cut: false)
        );

        Assert.Contains(
            "snapshot.obj.dat.0 was overwritten",
            (await Assert.ThrowsAsync<IOException>(() => OpenAsync())).Message
        );
        Assert.Contains("`restore` a backup", Assert.Throws<IOException>(() => DataFolder.Repair(folder.Path)).Message);
    }

    [Fact]
    public async Task Damage_to_the_checksums_is_not_taken_for_damage_to_the_log()
    {
        await WriteAsync(0, 5);
        File.AppendAllText(folder[$"garnet/{StoreChecksums.FileName}"], "0");

        Assert.Contains("checksums cannot be read", (await Assert.ThrowsAsync<IOException>(() => OpenAsync())).Message);
        DataFolder.Repair(folder.Path);
        Assert.Equal(5, await CountAsync());
    }

    [Fact]
    public async Task A_torn_last_write_is_mended_unasked()
    {
        await WriteAsync(0, 5);
        await File.AppendAllBytesAsync(
            folder[$"garnet/{Log}"],
            [.. Enumerable.Repeat((byte)7, 700)],
            TestContext.Current.CancellationToken
        );

        await WriteAsync(5, 6);

        Assert.Equal(6, await CountAsync());
    }

    [Fact]
    public async Task A_write_ends_only_once_the_log_on_disk_holds_it()
    {
        using var data = await OpenAsync();
        await using var redis = new EmbeddedConnection(data);
        var value = new byte[1 << 20];
        long ended = 0;

        await Parallel.ForAsync(0, 24, TestContext.Current.CancellationToken, async (number, _) =>
        {
            await redis.WriteAsync($"key{number}", new HashEntry("field", value));
            Assert.InRange(Interlocked.Add(ref ended, value.Length), 0, data.Server!.SyncedBytes);
        });
    }

    [Fact]
    public async Task A_second_serve_is_refused_and_other_commands_use_the_first()
    {
        using var first = await OpenAsync(FolderUse.Serve);

        Assert.Contains(
            "Another `serve`",
            (await Assert.ThrowsAsync<BadInputException>(() => OpenAsync(FolderUse.Serve))).Message
        );
        using var command = await OpenAsync();
        Assert.Equal(first.Address, command.Address);
    }

    [Fact]
    public async Task An_embedded_server_that_has_gone_is_not_waited_for()
    {
        var gone = await OpenAsync();
        gone.Dispose();
        await using var redis = new RedisConnection(RedisAddress.OfEmbedded(gone.Address));

        await Assert.ThrowsAsync<UnavailableException>(() =>
            redis.ReadAllAsync("key").WaitAsync(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken)
        );
    }

    private static byte[] ValueOf(int number)
    {
        var value = new byte[16 << 10];
        new Random(number).NextBytes(value);
        return value;
    }

    private Task<DataFolder> OpenAsync(FolderUse use = FolderUse.Brief) =>
        DataFolder.OpenAsync(folder.Path, use, _ => { }, TimeProvider.System, TestContext.Current.CancellationToken);

    private void Spoil(string name, bool cut)
    {
        using var file = File.OpenWrite(Path.Combine(folder.Path, "garnet", name));
        file.Position = file.Length / 2;
        file.Write(new byte[16]);
        file.SetLength(cut ? file.Position : file.Length);
    }

    private async Task WriteAsync(int from, int to, bool checkpoint = false)
    {
        using var data = await OpenAsync();
        await using var redis = new EmbeddedConnection(data);
        for (var number = from; number < to; number++)
        {
            await redis.WriteAsync("key", new HashEntry(number, ValueOf(number)));
        }

        await (checkpoint ? redis.RunAsync(database => database.ExecuteAsync("SAVE")) : Task.CompletedTask);
    }

    /// <summary>Fails unless what is stored is the first so many writes, each as it was written.</summary>
    private async Task<int> CountAsync()
    {
        using var data = await OpenAsync();
        await using var redis = new EmbeddedConnection(data);
        var stored = (await redis.ReadAllAsync("key")).OrderBy(entry => (int)entry.Name).ToList();
        Assert.All(stored, (entry, number) => Assert.True(entry.Value == ValueOf(number)));
        return stored.Count;
    }
}
