using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>A temporary file, which is gone once it is closed.</summary>
internal static class TemporaryFile
{
    public const long MaxBytes = 2L * 1024 * 1024 * 1024;

    public static FileStream CopyOf(string name, Stream bytes)
    {
        var file = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.ReadWrite | FileShare.Delete,
            0,
            FileOptions.DeleteOnClose
        );
        try
        {
            var buffer = new byte[64 * 1024];
            while (bytes.Read(buffer) is > 0 and var count)
            {
                if (file.Position + count > MaxBytes)
                {
                    throw new BadInputException(
                        $"{name} is over the limit of 2 GiB for a download or a piped archive."
                    );
                }

                file.Write(buffer, 0, count);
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
