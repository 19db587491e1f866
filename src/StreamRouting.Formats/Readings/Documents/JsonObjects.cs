using System.Buffers;
using StreamRouting.Core;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Readings.Documents;

/// <summary>
/// Cuts the outermost objects out of a text, so that an array of any length is read in constant memory.
/// </summary>
internal static class JsonObjects
{
    private static readonly SearchValues<char> BetweenObjects = SearchValues.Create("[], \t\n");

    public static bool TryRead(TextWindow window, out ReadOnlyMemory<char> text, out long line)
    {
        do
        {
            window.Consume(
                window.Text.IndexOfAnyExcept(BetweenObjects) is >= 0 and var start ? start : window.Text.Length
            );
            line = window.Lines + 1;
            if (window.Text is [not '{', ..])
            {
                throw BadInputException.At(window.Name, line, "a JSON object should begin here.");
            }

            if (LengthOfObject(window.Text) is { } length)
            {
                text = window.Consume(length);
                return true;
            }
        } while (window.Extend());
        text = default;
        return window.Text.IsEmpty
            ? false
            : throw BadInputException.At(window.Name, line, "the file ends inside the object that begins here.");
    }

    private static int? LengthOfObject(ReadOnlySpan<char> text)
    {
        var depth = 0;
        var inString = false;
        for (var at = 0; at < text.Length; at++)
        {
            switch (text[at])
            {
                case '\\':
                    at++;
                    break;
                case '"':
                    inString = !inString;
                    break;
                case '{' when !inString:
                    depth++;
                    break;
                case '}' when !inString && --depth == 0:
                    return at + 1;
            }
        }

        return null;
    }
}
