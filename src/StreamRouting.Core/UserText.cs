using System.Text;

namespace StreamRouting.Core;

/// <summary>Makes text that came from outside safe to put in a message, a log line or a terminal.</summary>
internal static class UserText
{
    /// <summary>The longest id of a node, link, sensor, vehicle or incident.</summary>
    public const int MaxIdLength = 200;

    public static string Quote(ReadOnlySpan<char> text) => $"'{Printable(text, 80)}'";

    public static string Printable(ReadOnlySpan<char> text, int maxLength = MaxIdLength)
    {
        var shown = new StringBuilder();
        foreach (var rune in text.EnumerateRunes())
        {
            if (shown.Length >= maxLength)
            {
                return shown.Append('…').ToString();
            }

            shown.Append(Rune.IsControl(rune) ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return shown.ToString();
    }
}
