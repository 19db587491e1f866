using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>A temporary file, which is gone once it is closed.</summary>
internal static class Spool
{
    public const long MaxBytes = 2L * 1024 * 1024 * 1024;

    public static FileStream ToDisk(string name, Stream bytes)
    {
        var file = new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete, 0, FileOptions.DeleteOnClose);
        try
        {
            var buffer = new byte[64 * 1024];
            while (bytes.Read(buffer) is > 0 and var count)
            {
                file.Write(buffer, 0, file.Position + count <= MaxBytes
                    ? count
                    : throw new BadInputException($"{name} is larger than the 2 GiB that are kept of a download or a piped archive. Save it as a file."));
            }

            file.Position = 0;
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
