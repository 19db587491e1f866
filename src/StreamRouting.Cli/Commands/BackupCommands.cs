using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Commands;

internal static class BackupCommands
{
    public static Command Backup() =>
        Create(
            "backup",
            "Copy the stored state to one file, also while it is being served.",
            "backup la.backup.gz --network la --data-dir la-state",
            FileArgument().Writes(path => [path, PartialOf(path)]),
            (store, path, _) => BackupAsync(store, path)
        );

    public static Command Restore() =>
        Create(
            "restore",
            "Fill an empty store from a backup.",
            "restore la.backup.gz --network la --redis 127.0.0.1:6379",
            FileArgument(),
            RestoreAsync,
            DeploymentOptions.Archive
        );

    private static Argument<string> FileArgument() => new("FILE") { Description = "The backup." };

    private static string PartialOf(string path) => $"{path}.partial";

    private static Command Create(
        string name,
        string summary,
        string example,
        Argument<string> file,
        Func<Store, string, string?, Task<int>> work,
        params Option[] options
    )
    {
        var command = Output.Command(name, summary, example);
        command.Arguments.Add(file);
        StateOptions.AddTo(command);
        options.Append(Output.JsonOption).ToList().ForEach(command.Options.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using var session = await StateOptions.OpenAsync(parsed, cancellation);
                var path = parsed.GetRequiredValue(file);
                var keys = await work(session.Store, path, parsed.GetValue(DeploymentOptions.Archive))
                    .WaitAsync(cancellation);
                var head = await session.Store.Metadata.ReadAsync();
                var summary = new Summary(path, head.Days.Count, keys, await CheckArchiveAsync(session.Store, head));
                Output.Print(parsed, summary, Print);
            }
        );
        return command;
    }

    private static async Task<ArchiveSummary?> CheckArchiveAsync(Store store, StoreMetadata head)
    {
        if (head.Archive is not { } folder)
        {
            return null;
        }

        var faulty = await store.Archive.FaultyFilesAsync(folder);
        if (faulty is [var first, ..])
        {
            Output.Warn(
                $"{faulty.Count:N0} files of the archive are missing or damaged, such as {first}. Put back "
                    + $"copies, or give --archive the folder's new place."
            );
        }

        var dates = await store.Archive.DatesAsync(head);
        var files = dates.Select(date => new FileInfo(folder.CellsOf(date))).Where(file => file.Exists);
        return new ArchiveSummary(folder.Root, dates.Count, files.Sum(file => file.Length), faulty);
    }

    private static void Print(Summary summary)
    {
        Console.WriteLine($"Copied {summary.Days} days, in {summary.Keys:N0} keys.");
        if (summary.Archive is { } archive)
        {
            Console.WriteLine(
                $"{archive.Days:N0} older days ({archive.Bytes / 1e6:N1} MB) are in {archive.Folder}. A backup "
                    + $"holds only their checksums, so keep a copy of that folder too."
            );
        }
    }

    private static async Task<int> BackupAsync(Store store, string path)
    {
        if ((await store.Metadata.ReadAsync()).Network is null)
        {
            throw new BadInputException(
                "The store is empty, so there is nothing to back up. Check --data-dir, --redis and --prefix."
            );
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) || Directory.Exists(path))
        {
            throw new BadInputException($"{path} must be a file in a folder that exists.");
        }

        // An earlier backup of the same name is replaced only by a whole one.
        var partial = PartialOf(path);
        try
        {
            int keys;
            await using (var file = File.Create(partial))
            {
                keys = await new Backup(store).WriteAsync(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(partial, path, overwrite: true);
            return keys;
        }
        finally
        {
            File.Delete(partial);
        }
    }

    private static async Task<int> RestoreAsync(Store store, string path, string? archive)
    {
        var keys = await new Backup(store).RestoreAsync(path);
        await store.Format.SetArchiveAsync(archive);

        // The backup's own settings hold from here on.
        await store.Format.CheckAsync();
        await RetentionWorker.CatchUpAsync(store);
        return keys;
    }

    private sealed record Summary(string File, int Days, int Keys, ArchiveSummary? Archive);

    private sealed record ArchiveSummary(string Folder, int Days, long Bytes, IReadOnlyList<string> FaultyFiles);
}
