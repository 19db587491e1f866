using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>Opens a file that holds one thing, which may be compressed or be the first sheet of a workbook.</summary>
internal static class FileText
{
    public static TextWindow Open(string path) => Open(Source.File(path));

    public static TextWindow Open(Source source) => new(source, OpenBytes(source));

    public static Stream OpenBytes(Source source)
    {
        var contents = new Unpacker(CancellationToken.None).Contents(source).GetEnumerator();
        return contents.MoveNext()
            ? new First(contents)
            : throw new BadInputException($"{source.Name} is an empty archive.");
    }

    private sealed class First(IEnumerator<OpenSource> contents) : ForwardStream(contents)
    {
        public override int Read(Span<byte> buffer) => contents.Current.Bytes.Read(buffer);
    }
}
