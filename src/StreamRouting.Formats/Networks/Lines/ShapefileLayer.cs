using System.Buffers.Binary;
using System.Text;
using NetTopologySuite.IO.Esri.Dbf;
using NetTopologySuite.IO.Esri.Shapefiles.Readers;
using NetTopologySuite.IO.Esri.Shp;
using StreamRouting.Core;
using StreamRouting.Formats.Files;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

namespace StreamRouting.Formats.Networks.Lines;

/// <summary>A shapefile, with the <c>.dbf</c>, <c>.prj</c> and <c>.cpg</c> that lie beside it.</summary>
internal static class ShapefileLayer
{
    private const int MaxSidecarCharacters = 10_000;

    // Where the header has the file's length, in 16-bit words.
    private const int LengthOffset = 24;

    static ShapefileLayer() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>The index begins as the shapes do. The types are PolyLine, and that with Z and with M.</summary>
    public static bool Recognises(OpenSource opened) =>
        opened.Start is [0, 0, 0x27, 0x0A, ..] and { Length: > 32 } start
        && start[32] is 3 or 13 or 23
        && !opened.Source.Name.EndsWith(".shx", StringComparison.OrdinalIgnoreCase);

    public static LineLayer Read(OpenSource opened)
    {
        var source = opened.Source;
        var table = source.Beside(".dbf")
            ?? throw new BadInputException($"{source.Name} needs the .dbf file of the same name beside it.");
        using var shapes = TemporaryFile.CopyOf(source.Name, opened.Bytes);
        if (shapes.Length < 2L * BinaryPrimitives.ReadInt32BigEndian(opened.Start.AsSpan(LengthOffset)))
        {
            throw SourceStream.Damaged(source.Name);
        }

        using var rows = new SourceStream(table, table.Open(), CancellationToken.None);
        using var attributes = TemporaryFile.CopyOf(table.Name, rows);
        var options = new ShapefileReaderOptions
        {
            Encoding = EncodingOf(TextOf(source.Beside(".cpg"))),
            GeometryBuilderMode = GeometryBuilderMode.IgnoreInvalidShapes,
        };
        var features = SourceStream.Guard(source.Name, () =>
        {
            CheckCounts(shapes);
            using var lines = Shp.OpenRead(shapes, options);
            using var records = new DbfReader(attributes, options.Encoding);
            var read = new List<LineFeature>();
            while (lines.Read())
            {
                if (!records.Read(out var isDeleted))
                {
                    throw SourceStream.Damaged(table.Name);
                }

                if (!isDeleted)
                {
                    read.Add(
                        LineFeature.Of(
                            lines.Geometry,
                            records.Fields.Select(field => KeyValuePair.Create(field.Name, (object?)field.Value))
                        )
                    );
                }
            }

            return records.Read(out bool _) ? throw SourceStream.Damaged(source.Name) : read;
        });
        return new LineLayer(source.Name, features, TextOf(source.Beside(".prj")));
    }

    // The library makes room for as many points as a record claims, which a damaged byte makes billions.
    private static void CheckCounts(Stream shapes)
    {
        const int HeaderBytes = 100;
        const int BytesBeforeParts = 44;
        using var reader = new BinaryReader(shapes, Encoding.ASCII, leaveOpen: true);
        for (long record = HeaderBytes; record + 12 <= shapes.Length; )
        {
            shapes.Position = record + 4;
            var length = 2L * BinaryPrimitives.ReverseEndianness(reader.ReadInt32());
            Require(length >= 4 && record + 8 + length <= shapes.Length);
            if (reader.ReadInt32() != 0)
            {
                shapes.Position = record + BytesBeforeParts;
                long parts = reader.ReadUInt32();
                long points = reader.ReadUInt32();
                Require(BytesBeforeParts + (4 * parts) + (16 * points) <= length);
                for (var part = 0; part < parts; part++)
                {
                    Require(reader.ReadUInt32() <= points);
                }
            }

            record += 8 + length;
        }

        shapes.Position = 0;

        static void Require(bool holds) => _ = holds ? 0 : throw new InvalidDataException();
    }

    private static string? TextOf(Source? sidecar)
    {
        using var text = sidecar is null ? null : FileText.Open(sidecar);
        return text is not null && text.Start.Trim() is { Length: > 0 and < MaxSidecarCharacters } start
            ? start.ToString()
            : null;
    }

    // Null leaves it to the table's own header.
    private static Encoding? EncodingOf(string? name) =>
        name is null ? null
        : int.TryParse(name.Split(' ')[^1], out var page) && page is > 0 and < 65_000
            ? CodePagesEncodingProvider.Instance.GetEncoding(page)
        : name.StartsWith("UTF", StringComparison.OrdinalIgnoreCase) || page == 65_001 ? Encoding.UTF8
        : name.EndsWith("8859-1", StringComparison.Ordinal) || page == 88_591 ? Encoding.Latin1
        : CodePagesEncodingProvider.Instance.GetEncoding(name);
}
