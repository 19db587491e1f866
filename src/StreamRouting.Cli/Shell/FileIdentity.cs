namespace StreamRouting.Cli.Shell;

/// <summary>Whether two paths lead to one file, which need not exist yet.</summary>
internal static class FileIdentity
{
    // Linux's own limit, after which it takes the links for a loop.
    private const int MaxLinks = 40;

    public static bool AreSame(string one, string other)
    {
        var first = new FileInfo(Resolved(one, MaxLinks));
        var second = new FileInfo(Resolved(other, MaxLinks));
        var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        return first.FullName.Equals(second.FullName, comparison) || AreHardLinked(first, second);
    }

    // ResolveLinkTarget follows only a path's last part, and any folder above it may be a link too.
    private static string Resolved(string path, int linksLeft)
    {
        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (linksLeft == 0 || Path.GetDirectoryName(full) is not { } parent)
        {
            return full;
        }

        var file = new FileInfo(Path.Combine(Resolved(parent, linksLeft), Path.GetFileName(full)));
        return file.LinkTarget is { } target
            ? Resolved(Path.Combine(file.DirectoryName!, target), linksLeft - 1)
            : file.FullName;
    }

    // .NET tells no file's inode, but a lock that is taken under one name holds under the other.
    private static bool AreHardLinked(FileInfo one, FileInfo other)
    {
        if (
            !one.Exists
            || !other.Exists
            || one.Length == 0
            || one.Length != other.Length
            || one.LastWriteTimeUtc != other.LastWriteTimeUtc
        )
        {
            return false;
        }

        using var first = TryLock(one);
        using var second = TryLock(other);
        return first is not null && second is null;
    }

    private static FileStream? TryLock(FileInfo file)
    {
        try
        {
            return file.Open(FileMode.Open, FileAccess.Read, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
