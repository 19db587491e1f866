namespace StreamRouting.Formats.Files;

/// <summary>The text of one file.</summary>
internal static class FileText
{
    public static DecodedText Open(string path) => new(UserFile.Open(path));
}
