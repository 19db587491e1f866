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
            BackupAsync
        );

    public static Command Restore() =>
        Create(
            "restore",
            "Fill an empty store from a backup.",
            "restore la.backup.gz --network la --redis 127.0.0.1:6379",
            FileArgument(),
            RestoreAsync
        );

    private static Argument<string> FileArgument() => new("FILE") { Description = "The backup." };

    private static string PartialOf(string path) => $"{path}.partial";

    private static Command Create(
        string name,
        string summary,
        string example,
        Argument<string> file,
        Func<Store, string, Task<int>> work
    )
    {
        var command = Output.Command(name, summary, example);
        command.Arguments.Add(file);
        StateOptions.AddTo(command);
        command.Options.Add(Output.JsonOption);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using var session = await StateOptions.OpenAsync(parsed, cancellation);
                var path = parsed.GetRequiredValue(file);
                var keys = await work(session.Store, path).WaitAsync(cancellation);
                var days = (await session.Store.Metadata.ReadAsync()).Days.Count;
                Output.Print(
                    parsed,
                    new
                    {
                        File = path,
                        Days = days,
                        Keys = keys,
                    },
                    _ => Console.WriteLine($"Copied {days} days, in {keys:N0} keys.")
                );
            }
        );
        return command;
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

    private static async Task<int> RestoreAsync(Store store, string path)
    {
        var keys = await new Backup(store).RestoreAsync(path);
        await RetentionWorker.CatchUpAsync(store);
        return keys;
    }
}
