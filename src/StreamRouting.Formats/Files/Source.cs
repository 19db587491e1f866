namespace StreamRouting.Formats.Files;

/// <summary>
/// Some bytes with a name: a file, a member of an archive, a sheet of a workbook, a download or a pipe.
/// </summary>
internal sealed record Source(string Name, Func<Stream> Open)
{
    /// <summary>Whether it can be read only once, and may pause: a pipe, or a file that is being followed.</summary>
    public bool IsLive { get; init; }

    /// <summary>Whether it was found in a folder or an archive, among files that may be about something else.</summary>
    public bool IsMember { get; init; }

    /// <summary>The checksum that its archive gives for it.</summary>
    public uint? Crc32 { get; init; }

    /// <summary>For a sheet, the text of the other small sheets, which may say what it is about.</summary>
    public string Remarks { get; init; } = "";

    /// <summary>Finds the file of the same name with another extension, as the parts of a shapefile have.</summary>
    public Func<string, Source?> Beside { get; init; } = _ => null;

    public static Source File(string path) =>
        new(path, () => UserFile.Open(path))
        {
            Beside = extension =>
                UserFile.Find(
                    Path.GetDirectoryName(Path.GetFullPath(path))!,
                    Path.ChangeExtension(Path.GetFileName(path), extension)
                )
                    is { } found
                    ? File(found)
                    : null,
        };

    /// <summary>
    /// Whether a name is that of a file which a system or a half-done copy leaves beside the real ones.
    /// </summary>
    public static bool IsHiddenOrTemporary(string path) =>
        path.Split('/', '\\').Any(part => part is "__MACOSX" or ['.', not '.', ..] or ['~', '$', ..])
        || Path.GetExtension(path).ToUpperInvariant()
            is ".TMP"
                or ".PART"
                or ".PARTIAL"
                or ".CRDOWNLOAD"
                or ".FILEPART";
}
