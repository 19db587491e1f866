using System.Formats.Tar;
using System.IO.Compression;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>
/// The files under <c>tests/fixtures</c> were written by a release. Never write them again: add a folder for a new
/// format.
/// </summary>
public sealed class StoredStateTests
{
    public static TheoryData<string> Formats =>
        [
            .. Directory
                .GetDirectories(Path.Combine(Repository.Root, "tests", "fixtures"), "format-*")
                .Select(path => Path.GetFileName(path)),
        ];

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task A_kept_data_folder_opens_whole(string format)
    {
        using var town = new Example();
        await UnpackAsync(format, town.Folder);

        await CheckAsync(format, "--data-dir", town.Folder["state"]);
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task A_kept_backup_restores_whole_into_another_kind_of_Redis(string format)
    {
        using var redis = await new RedisServer().StartAsync();
        string[] restore =
        [
            "restore",
            Kept(format, "backup.gz"),
            "--network",
            Kept(format, "network"),
            "--redis",
            redis.Address,
        ];

        _ = (await Tool.RunAsync(restore)).Text;

        Assert.Contains("already holds readings", (await Tool.RunAsync(restore)).Refusal);
        await CheckAsync(format, "--redis", redis.Address);
    }

    // The release left tolls out of its digest, so for these roads with a toll it wrote exactly the kept folder.
    [Fact]
    public async Task A_kept_folder_of_a_network_with_tolls_is_its_own_and_once_written_notices_a_new_toll()
    {
        using var town = new Example();
        await UnpackAsync("format-1", town.Folder);
        Task<Finished> RunAsync(int toll, params string[] args)
        {
            foreach (var file in Directory.GetFiles(Kept("format-1", "network")))
            {
                var tolled = File.ReadLines(file).Select((line, at) => $"{line},{(at == 0 ? "toll" : toll)}");
                town.Folder.Write(
                    $"network/{Path.GetFileName(file)}",
                    Path.GetFileName(file) == "link.csv" ? string.Join('\n', tolled) : File.ReadAllText(file)
                );
            }

            return Tool.RunAsync([.. args, "--network", town.Folder["network"], "--data-dir", town.Folder["state"]]);
        }

        var export = await RunAsync(2, "export");
        Assert.Equal(File.ReadAllText(Kept("format-1", "export.csv")), export.Text);
        Assert.DoesNotContain("differs", export.Error);
        Assert.DoesNotContain("differs", (await RunAsync(2, "replay", Kept("format-1", "next-reading.jsonl"))).Error);
        Assert.Contains("The network differs", (await RunAsync(3, "export")).Error);
    }

    [Fact]
    public async Task A_backup_that_is_cut_short_newer_or_no_backup_at_all_is_refused_before_anything_is_written()
    {
        using var town = new Example();
        var whole = File.ReadAllBytes(Kept("format-1", "backup.gz"));
        File.WriteAllBytes(town.Folder["short.gz"], whole[..(whole.Length * 3 / 4)]);
        await using (var newer = new GZipStream(File.Create(town.Folder["newer.gz"]), CompressionLevel.Fastest))
        {
            newer.Write("{\"format\":2}\n"u8);
        }

        Task<Finished> RestoreAsync(string path) =>
            Tool.RunAsync(
                "restore",
                path,
                "--network",
                Kept("format-1", "network"),
                "--data-dir",
                town.Folder["state"]
            );

        Assert.Contains("cut short", (await RestoreAsync(town.Folder["short.gz"])).Refusal);
        Assert.Contains("is in format 2", (await RestoreAsync(town.Folder["newer.gz"])).Refusal);
        Assert.Contains("not a StreamRouting backup", (await RestoreAsync(Example.Readings)).Refusal);
        Assert.Contains("nothing to back up", (await town.RunAsync("backup", town.Folder["out.gz"])).Refusal);
    }

    private static string Kept(string format, string name) =>
        Path.Combine(Repository.Root, "tests", "fixtures", format, name);

    private static async Task UnpackAsync(string format, TempFolder folder)
    {
        await using var archive = new GZipStream(
            File.OpenRead(Kept(format, "data-dir.tar.gz")),
            CompressionMode.Decompress
        );
        await TarFile.ExtractToDirectoryAsync(
            archive,
            folder.Path,
            overwriteFiles: false,
            TestContext.Current.CancellationToken
        );
    }

    private static async Task CheckAsync(string format, params string[] store)
    {
        string[] state = ["--network", Kept(format, "network"), .. store];
        Assert.Equal(File.ReadAllText(Kept(format, "export.csv")), (await Tool.RunAsync(["export", .. state])).Text);
        Assert.Contains(
            "works: north-work 30 km/h",
            (await Tool.RunAsync(["incidents", "list", "--all", .. state])).Text
        );

        // Only a window that is still open can tell this reading from a duplicate, and take it.
        _ = (await Tool.RunAsync(["replay", Kept(format, "next-reading.jsonl"), .. state])).Text;
        Assert.Contains("south-work,weekday,08:00,475.2,1,1", (await Tool.RunAsync(["export", .. state])).Text);
    }
}
