using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using NodaTime;
using NodaTime.Text;
using StreamRouting.Core;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Archive;

/// <summary>
/// Where the files of an archive lie. A folder for each date is what DuckDB and pandas take for a column.
/// </summary>
internal sealed class ArchiveFolder(string root)
{
    public const int Version = 1;

    private const string DatePrefix = "date=";

    public string Root => root;

    /// <summary>False also for an empty mount point, into which nothing should be written.</summary>
    public bool Exists => File.Exists(Marker);

    public string Lock => Path.Combine(root, ".lock");

    private string Marker => Path.Combine(root, "archive.json");

    public static string ChecksumOf(Stream file)
    {
        var hash = new XxHash64();
        file.Position = 0;
        hash.Append(file);
        file.Position = 0;
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    /// <summary>Opens a file that a writer may replace meanwhile.</summary>
    public static FileStream Open(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);

    public string CellsOf(LocalDate date) => Path.Combine(root, "cells", FolderOf(date), "cells.parquet");

    public string IncidentsOf(LocalDate date) => Path.Combine(root, "incidents", FolderOf(date), "incidents.jsonl");

    public string LinksOf(string digest) => Path.Combine(root, "links", $"{Path.GetFileName(digest)}.json");

    /// <summary>The dates that have a file, in any order.</summary>
    public IEnumerable<LocalDate> Dates() =>
        from folder in Directory.Exists(Path.Combine(root, "cells"))
            ? Directory.GetDirectories(Path.Combine(root, "cells"), $"{DatePrefix}*")
            : []
        let date = LocalDatePattern.Iso.Parse(Path.GetFileName(folder)[DatePrefix.Length..])
        where date.Success && File.Exists(CellsOf(date.Value))
        select date.Value;

    /// <summary>Makes the folder an archive, or refuses one whose dates or form are not ours.</summary>
    public void Prepare(DateTimeZone zone)
    {
        if (!Exists)
        {
            using var marker = UserFile.Create(Marker);
            marker.WriteLine(new JsonObject { ["format"] = Version, ["time_zone"] = zone.Id }.ToJsonString());
            return;
        }

        JsonObject? found;
        try
        {
            found = JsonNode.Parse(File.ReadAllText(Marker)) as JsonObject;
        }
        catch (JsonException error)
        {
            throw new BadInputException($"{Marker} is damaged.", error);
        }

        if ($"{found?["format"]}" != $"{Version}")
        {
            throw new BadInputException($"{root} is not an archive in format {Version}, which this release reads.");
        }

        if ($"{found!["time_zone"]}" is var theirs && theirs != zone.Id)
        {
            throw new BadInputException(
                $"The archive {root} has its days in the time zone {UserText.Printable(theirs)}, but the "
                    + $"network's is {zone.Id}."
            );
        }
    }

    /// <summary>Replaces a file only with a whole one, and returns once that is on the disk under its name.</summary>
    public async Task ReplaceAsync(string path, Func<FileStream, Task> write)
    {
        // Outside the folders of dates, where a reader's wildcard could take it for data.
        var partial = Path.Combine(root, ".partial");
        try
        {
            await using (var file = new FileStream(partial, FileMode.Create, FileAccess.ReadWrite))
            {
                await write(file);
                file.Flush(flushToDisk: true);
            }

            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.Move(partial, path, overwrite: true);
            for (
                var folder = Path.GetDirectoryName(path);
                folder?.Length >= root.Length;
                folder = Path.GetDirectoryName(folder)
            )
            {
                Sync(folder);
            }
        }
        finally
        {
            File.Delete(partial);
        }
    }

    private static string FolderOf(LocalDate date) =>
        DatePrefix + date.ToString("uuuu-MM-dd", CultureInfo.InvariantCulture);

    // A new name is lost in a power cut unless its folder is synced, and .NET opens no folder.
    private static void Sync(string folder)
    {
        if (!OperatingSystem.IsWindows())
        {
            using var handle = new Microsoft.Win32.SafeHandles.SafeFileHandle(
                OpenForReading([.. System.Text.Encoding.UTF8.GetBytes(folder), 0], 0),
                ownsHandle: true
            );
            if (!handle.IsInvalid)
            {
                RandomAccess.FlushToDisk(handle);
            }
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int OpenForReading(byte[] path, int flags);
}
