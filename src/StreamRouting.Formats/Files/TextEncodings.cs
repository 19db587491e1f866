using System.Text;
using System.Text.RegularExpressions;
using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>
/// <see cref="StreamReader"/> turns bytes into text, and knows UTF-8, UTF-16 and UTF-32 by their byte-order marks. This
/// says what it takes a file with no mark for. Release 0.1 reads those as UTF-8, UTF-16 or Windows-1252 unasked, which
/// no library does: UTF.Unknown guesses from statistics, so it takes a UTF-8 table with one "Café" in it for
/// Windows-1250.
/// </summary>
internal static partial class TextEncodings
{
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static readonly Encoding Utf8OrWindows1252 = Encoding.GetEncoding(
        "utf-8",
        EncoderFallback.ExceptionFallback,
        new Windows1252Fallback()
    );

    public static StreamReader Reader(Source source, Stream bytes)
    {
        var stream = new SourceStream(source with { Crc32 = null }, bytes, CancellationToken.None);
        var unmarked = stream.Start() switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            var start => DeclaredByXml(source.Name, start) ?? Utf8OrWindows1252,
        };

        // A StreamReader whose buffer came back full reads again before it answers, and a pipe may have no more for
        // hours.
        return new StreamReader(stream, unmarked, detectEncodingFromByteOrderMarks: true, SourceStream.MaxRead + 1);
    }

    // XmlReader would do this, but refuses a document that was saved again under its old declaration, as release 0.1
    // does not.
    private static Encoding? DeclaredByXml(string file, ReadOnlySpan<byte> start)
    {
        var name = XmlDeclaration()
            .Match(Encoding.Latin1.GetString(start[..Math.Min(start.Length, 200)]))
            .Groups[1]
            .Value;
        try
        {
            var declared =
                name == "" ? null : CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);

            // Files that say ISO-8859-1 often hold the euro signs and curly quotes of its superset.
            return Encoding.Latin1.Equals(declared) ? Windows1252 : declared;
        }
        catch (ArgumentException)
        {
            throw BadInputException.At(
                file,
                1,
                $"the encoding {UserText.Quote(name)} is not known. Save the file as UTF-8."
            );
        }
    }

    [GeneratedRegex(
        """\A\s*<\?xml\s[^>]*\bencoding\s*=\s*["'](?!utf|ucs|unicode|(?:us-)?ascii)([^"']+)["']""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex XmlDeclaration();

    // The first accented letter may come a gigabyte into a file, so no look at its start could tell the two apart.
    private sealed class Windows1252Fallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

        private sealed class Buffer : DecoderFallbackBuffer
        {
            private string text = "";
            private int next;

            public override int Remaining => text.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                text = Windows1252.GetString(bytesUnknown);
                next = 0;
                return true;
            }

            public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

            public override bool MovePrevious() => next > 0 && --next >= 0;
        }
    }
}
