using System.Buffers.Binary;
using System.Reflection;
using Parquet;
using Parquet.Meta;

namespace StreamRouting.Formats.Files;

/// <summary>Opens a Parquet file that may be damaged.</summary>
internal static class ParquetFile
{
    // The footer's length, and the letters PAR1.
    private const int TrailerBytes = 8;

    private static readonly MethodInfo ReadFooter = typeof(FileMetaData).GetMethod(
        "Read",
        BindingFlags.Static | BindingFlags.NonPublic | BindingFlags.Public
    )!;

    /// <param name="file">It can seek.</param>
    /// <param name="leaveOpen">Whether it outlives the reader.</param>
    public static Task<ParquetReader> OpenAsync(Stream file, bool leaveOpen)
    {
        CheckFooter(file);
        return ParquetReader.CreateAsync(new StrictStream(file, leaveOpen), leaveStreamOpen: false);
    }

    // Parquet.Net parses a copy of the footer, and never returns if that ends too soon. So its parser, which is not
    // public, is first tried on a stream that says so.
    private static void CheckFooter(Stream file)
    {
        var trailer = new byte[TrailerBytes];
        file.Position = file.Length - TrailerBytes;
        file.ReadExactly(trailer);
        var length = BinaryPrimitives.ReadInt32LittleEndian(trailer);
        var footer =
            length > 0 && length < file.Length && trailer.AsSpan().EndsWith("PAR1"u8)
                ? new byte[length]
                : throw new InvalidDataException("it has no footer");
        file.Position = file.Length - TrailerBytes - length;
        file.ReadExactly(footer);
        file.Position = 0;
        using var strict = new StrictStream(new MemoryStream(footer));
        var protocol = Activator.CreateInstance(ReadFooter.GetParameters()[0].ParameterType, strict);
        ReadFooter.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [protocol], null);
    }
}
