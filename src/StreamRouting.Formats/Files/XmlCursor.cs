using System.Xml;
using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// Walks the elements of an XML document in constant memory, by their names without prefixes. It expands no entity and
/// fetches nothing, and a document that breaks off or is not well formed is refused by line.
/// </summary>
internal sealed class XmlCursor : IDisposable
{
    public const int MaxDepth = 100;

    private readonly string name;
    private readonly LimitedReader text;
    private readonly XmlReader reader;
    private readonly long blankLines;
    private bool unvisited;

    public XmlCursor(TextWindow source)
    {
        // An editor's empty line before the declaration would make the document ill-formed.
        source.Consume(source.Start.Length - source.Text.TrimStart().Length);
        blankLines = source.Lines;
        name = source.Name;
        text = new LimitedReader(source, this);
        reader = XmlReader.Create(
            text,
            new XmlReaderSettings
            {
                DtdProcessing = DtdProcessing.Ignore,
                XmlResolver = null,
                IgnoreWhitespace = true,
            }
        );
    }

    /// <summary>The name of the present element.</summary>
    public string Element => reader.LocalName;

    public int Depth => reader.Depth;

    public long Line => blankLines + ((reader as IXmlLineInfo)?.LineNumber ?? 1);

    /// <summary>The last comment that was passed.</summary>
    public string Comment { get; private set; } = "";

    /// <summary>An attribute of the present element.</summary>
    public string? this[string attribute] => reader.GetAttribute(attribute);

    public string? this[string attribute, string space] => reader.GetAttribute(attribute, space);

    /// <summary>Moves to the next element of any depth.</summary>
    public bool Next() => NextBelow(-1);

    /// <summary>The names of all the elements inside the present one, moving to each in turn.</summary>
    public IEnumerable<string> Inside()
    {
        for (var (depth, isEmpty) = (Depth, reader.IsEmptyElement); !isEmpty && NextBelow(depth); )
        {
            yield return Element;
        }
    }

    /// <summary>
    /// The text with which the present element begins. Reading it moves past the element's attributes.
    /// </summary>
    public string Text()
    {
        if (reader.IsEmptyElement || !Read())
        {
            return "";
        }

        unvisited = reader.NodeType is not (XmlNodeType.Text or XmlNodeType.CDATA);
        return unvisited ? "" : Guard(static xml => xml.Value).Trim();
    }

    public BadInputException Error(string cause) => BadInputException.At(name, Line, cause);

    public void Dispose() => reader.Dispose();

    private bool NextBelow(int depth)
    {
        while (unvisited || Read())
        {
            unvisited = false;
            if (reader.NodeType == XmlNodeType.Comment)
            {
                Comment = reader.Value;
            }
            else if (reader.Depth <= depth || reader.NodeType == XmlNodeType.Element)
            {
                return reader.Depth > depth;
            }
        }

        return false;
    }

    private bool Read()
    {
        text.Used = 0;
        var more = Guard(static xml => xml.Read());
        return Depth <= MaxDepth ? more : throw Error($"elements lie more than {MaxDepth} deep, which is the limit.");
    }

    private T Guard<T>(Func<XmlReader, T> read)
    {
        try
        {
            return read(reader);
        }
        catch (XmlException error)
        {
            throw BadInputException.At(
                name,
                blankLines + Math.Max(1, error.LineNumber),
                $"the XML is cut short or broken: {UserText.Printable(error.Message)}"
            );
        }
    }

    // XmlReader would hold a value of any size.
    private sealed class LimitedReader(TextWindow source, XmlCursor cursor) : TextReader
    {
        public long Used { get; set; }

        public override int Read(char[] buffer, int index, int count)
        {
            var read = source.HasText() ? Math.Min(count, source.Text.Length) : 0;
            source.Consume(read).CopyTo(buffer.AsMemory(index));
            Used += read;
            return Used <= TextWindow.MaxRowLength
                ? read
                : throw cursor.Error(
                    $"an element is longer than the limit of {TextWindow.MaxRowLength:N0} characters."
                );
        }
    }
}
