using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>Opens and creates the files that a user names, turning each refusal into a sentence.</summary>
internal static class UserFile
{
    /// <summary>Opens a file even while a spreadsheet or a logger holds it.</summary>
    public static FileStream Open(string path) =>
        Guard(path, "read", () =>
            Directory.Exists(path)
                ? throw new BadInputException($"{path} is a folder, and a file is needed.")
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
        );

    public static StreamWriter Create(string path) => Guard(path, "written", () =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            return new StreamWriter(path);
        });

    /// <summary>Refuses a path that <see cref="Create"/> would, and leaves any file there as it is.</summary>
    public static void CheckWritable(string path) => Guard(path, "written", () =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using var probe = File.Exists(path) ? null : File.Create(path, 1, FileOptions.DeleteOnClose);
            return path;
        });

    /// <summary>The file of this name in any case, as a folder that came from Windows may have it.</summary>
    public static string? Find(string folder, string name) =>
        Guard(folder, "read", () =>
            Directory
                .EnumerateFiles(folder, name, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
                .Order(StringComparer.Ordinal)
                .LastOrDefault()
        );

    private static T Guard<T>(string path, string verb, Func<T> open)
    {
        try
        {
            return open();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException && verb == "read")
        {
            throw new BadInputException($"{path} does not exist.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"{path} cannot be {verb}: {error.Message}", error);
        }
    }
}
