using System.IO.Compression;
using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>A source that is no container, open at its start.</summary>
internal sealed record OpenSource(Source Source, Stream Bytes)
{
    /// <summary>Its first few bytes, by which a binary format is known.</summary>
    public byte[] Start { get; init; } = [];
}

/// <summary>
/// Looks inside gzip files, zip archives and workbooks, which it knows by their content and not their names.
/// </summary>
internal sealed class Unpacker(CancellationToken cancellation)
{
    /// <summary>How deeply archives may lie inside each other.</summary>
    public const int MaxDepth = 4;

    /// <summary>What a source holds. Each is closed when the next is asked for.</summary>
    public IEnumerable<OpenSource> Contents(Source source) => Contents(source, source.Open(), 0);

    private static ZipArchive OpenZip(string name, Stream bytes) => SourceStream.Guard(name, () =>
        {
            var archive = new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true);
            _ = archive.Entries;
            return archive;
        });

    private static string? UnreadKind(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0x42, 0x5A, 0x68, >= 0x31 and <= 0x39, 0x31, 0x41, ..] => "a bzip2 file",
            [0xFD, 0x37, 0x7A, 0x58, ..] => "an xz file",
            [0x37, 0x7A, 0xBC, 0xAF, ..] => "a 7-Zip archive",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => "a Zstandard file",

            { Length: > 262 } when start[257..].StartsWith("ustar"u8) && start[99] == 0 => "a tar archive",
            _ => null,
        };

    private IEnumerable<OpenSource> Contents(Source source, Stream opened, int depth)
    {
        using var bytes = new SourceStream(source, opened, cancellation);
        if (depth > MaxDepth)
        {
            throw new BadInputException($"{source.Name} lies more than {MaxDepth} archives deep, which is the limit.");
        }

        var contents = bytes.Start() switch
        {
            [0x1F, 0x8B, ..] => Contents(
                source with
                {
                    Crc32 = null,
                    Open = () => new GZipStream(source.Open(), CompressionMode.Decompress),
                },
                new GZipStream(bytes, CompressionMode.Decompress),
                depth + 1
            ),
            [0x50, 0x4B, 3 or 5, 4 or 6, ..] => Zip(source, bytes, opened, depth),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Sheets(source, Seekable(source, bytes, opened)),
            var start when ParquetText.Recognises(start) => Rows(source, Seekable(source, bytes, opened)),
            var start when UnreadKind(start) is { } kind => throw new BadInputException(
                $"{source.Name} is {kind}, which cannot be read. Unpack or convert it first."
            ),
            var start => [new OpenSource(source, bytes) { Start = start[..Math.Min(start.Length, 128)].ToArray() }],
        };
        foreach (var each in contents)
        {
            yield return each;
        }
    }

    private IEnumerable<OpenSource> Zip(Source source, Stream bytes, Stream opened, int depth)
    {
        using var file = Seekable(source, bytes, opened);
        using var archive = OpenZip(source.Name, file);
        var isWorkbook =
            archive.GetEntry("xl/workbook.xml") is not null || archive.GetEntry("xl/workbook.bin") is not null;
        foreach (var each in isWorkbook ? Sheets(source, file) : Members(source, archive, depth))
        {
            yield return each;
        }
    }

    private IEnumerable<OpenSource> Members(Source source, ZipArchive archive, int depth)
    {
        var entries = archive.Entries.Where(entry =>
            !entry.FullName.EndsWith('/') && !Source.IsHiddenOrTemporary(entry.FullName)
        );
        foreach (var entry in entries.OrderBy(entry => entry.FullName, StringComparer.Ordinal))
        {
            var name = $"{source.Name}/{UserText.Printable(entry.FullName)}";
            if (entry.IsEncrypted)
            {
                throw new BadInputException($"{name} needs a password. Unpack it first.");
            }

            var member = new Source(name, () => SourceStream.Guard(name, entry.Open))
            {
                IsMember = true,
                Crc32 = entry.Crc32,
                Beside = extension =>
                    archive.Entries.FirstOrDefault(other =>
                        other.FullName.Equals(
                            Path.ChangeExtension(entry.FullName, extension),
                            StringComparison.OrdinalIgnoreCase
                        )
                    )
                        is { } other
                        ? new Source(Path.ChangeExtension(name, extension), () => SourceStream.Guard(name, other.Open))
                        {
                            Crc32 = other.Crc32,
                        }
                        : null,
            };
            foreach (var each in Contents(member, member.Open(), depth + 1))
            {
                yield return each;
            }
        }
    }

    private IEnumerable<OpenSource> Sheets(Source source, Stream file)
    {
        using (file)
        {
            foreach (var sheet in Workbook.Sheets(source, file))
            {
                using var text = new SourceStream(sheet, sheet.Open(), cancellation);
                yield return new OpenSource(sheet, text);
            }
        }
    }

    private IEnumerable<OpenSource> Rows(Source source, Stream file)
    {
        using (file)
        {
            var table = new Source(source.Name, () => new ParquetText(source.Name, file))
            {
                IsMember = source.IsMember,
            };
            using var text = new SourceStream(table, table.Open(), cancellation);
            yield return new OpenSource(table, text);
        }
    }

    // The index of an archive is at its end, so one that comes through a pipe or out of another is put on disk first.
    private static Stream Seekable(Source source, Stream bytes, Stream opened) =>
        opened.CanSeek ? opened : TemporaryFile.CopyOf(source.Name, bytes);
}
