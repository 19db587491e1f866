using System.Security.Cryptography;
using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>Turns what a user names (a file, a folder, a URL or <c>-</c>) into sources, once or for ever.</summary>
internal static class InputPaths
{
    public const string StandardInput = "-";

    /// <summary>The files that a path stands for. A missing one is refused.</summary>
    public static IReadOnlyList<string> Files(string path) =>
        path == StandardInput || Download.AsUrl(path) is not null ? []
        : Existing(path) is var files && (files.Count > 0 || Directory.Exists(path)) ? files
        : throw new BadInputException($"{path} does not exist.");

    /// <summary>The file, those under the folder, or those that the wildcards match. There may be none.</summary>
    public static List<string> Existing(string path) =>
        Directory.Exists(path) ? FilesUnder(path)
        : File.Exists(path) ? [path]
        : Matching(path);

    public static IEnumerable<Source> Once(string path, CancellationToken cancellation) =>
        path == StandardInput ? [Piped(cancellation)]
        : Download.AsUrl(path) is { } url ? Fetched(url, cancellation)
        : Files(path)
            .Select(file => Source.File(file) with { IsMember = Directory.Exists(path), IsLive = IsPipe(file) });

    /// <summary>
    /// What is there now and all that comes later. It ends only by cancellation, or with standard input.
    /// </summary>
    public static IEnumerable<Source> Follow(
        string path,
        TimeSpan every,
        Action<string> note,
        CancellationToken cancellation
    ) =>
        path == StandardInput || IsPipe(path) ? Once(path, cancellation)
        : Download.AsUrl(path) is { } url ? Polled(url, every, note, cancellation)
        : File.Exists(path) && !IsZip(path) ? Growing(path, every, cancellation)
        : DropFolder(path, every, cancellation);

    private static Source Piped(CancellationToken cancellation) =>
        new("standard input", () => new CancellableStream(Console.OpenStandardInput(), cancellation)) { IsLive = true };

    private static List<string> FilesUnder(string folder)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 16 };
        return
        [
            .. Directory
                .EnumerateFiles(folder, "*", options)
                .Where(file => !Source.IsHiddenOrTemporary(Path.GetRelativePath(folder, file)))
                .Order(StringComparer.Ordinal),
        ];
    }

    // The shells of Windows leave wildcards to the program.
    private static List<string> Matching(string pattern)
    {
        var folder = Path.GetDirectoryName(pattern) is { Length: > 0 } named ? named : ".";
        return pattern.AsSpan().ContainsAny('*', '?') && Directory.Exists(folder)
            ? [.. Directory.EnumerateFiles(folder, Path.GetFileName(pattern)).Order(StringComparer.Ordinal)]
            : [];
    }

    // A pipe has no length, and opening one to ask more would take its bytes.
    public static bool IsPipe(string path) =>
        path.StartsWith("/dev/", StringComparison.Ordinal)
        && new FileInfo(path) is { Exists: true } file
        && (file.Length == 0 || file.LinkTarget is not null);

    private static bool IsZip(string path)
    {
        using var file = UserFile.Open(path);
        return (file.ReadByte(), file.ReadByte(), file.ReadByte()) is ('P', 'K', 3);
    }

    private static IEnumerable<Source> Fetched(Uri url, CancellationToken cancellation)
    {
        using var body = Download.Fetch(url, cancellation);
        yield return Source.File(body.Name) with
        {
            Name = Download.NameOf(url),
        };
    }

    private static IEnumerable<Source> Polled(
        Uri url,
        TimeSpan every,
        Action<string> note,
        CancellationToken cancellation
    )
    {
        for (byte[] last = []; ; Pause.For(every, cancellation))
        {
            using var body = TryFetch(url, note, cancellation);
            var hash = body is null ? last : SHA256.HashData(body);
            if (!hash.SequenceEqual(last))
            {
                last = hash;
                yield return Source.File(body!.Name) with
                {
                    Name = Download.NameOf(url),
                };
            }
        }
    }

    private static FileStream? TryFetch(Uri url, Action<string> note, CancellationToken cancellation)
    {
        try
        {
            return Download.Fetch(url, cancellation);
        }
        catch (BadInputException error)
        {
            note($"{error.Message} It will be tried again.");
            return null;
        }
    }

    private static IEnumerable<Source> Growing(string path, TimeSpan every, CancellationToken cancellation)
    {
        for (; ; Pause.For(every, cancellation))
        {
            var before = Stamp(path);
            Stream Open() => new GrowingFile(path, UserFile.Open(path), every, cancellation);
            yield return new Source(path, Open) { IsLive = true };

            // A file that was refused is not tried again until it changes.
            while (Stamp(path) is var now && (now is null || now == before))
            {
                Pause.For(every, cancellation);
            }
        }
    }

    // A file is read once it has stood still from one look to the next, so that one being copied in is not read by
    // halves.
    private static IEnumerable<Source> DropFolder(string path, TimeSpan every, CancellationToken cancellation)
    {
        var seen = new HashSet<FileStamp>();
        var read = new HashSet<FileStamp>();
        for (; ; Pause.For(every, cancellation))
        {
            var present = Existing(path).Select(Stamp).OfType<FileStamp>().ToList();
            foreach (var file in present.Where(file => file.Length > 0 && seen.Contains(file) && read.Add(file)))
            {
                yield return Source.File(file.Path) with
                {
                    IsMember = true,
                };
            }

            seen = [.. present];
            read.IntersectWith(seen);
        }
    }

    private static FileStamp? Stamp(string path) =>
        new FileInfo(path) is { Exists: true } file ? new FileStamp(path, file.Length, file.LastWriteTimeUtc) : null;

    private sealed record FileStamp(string Path, long Length, DateTime Written);
}
