namespace StreamRouting.Formats.Tables;

/// <summary>The wide letters, digits and marks that East Asian keyboards type.</summary>
internal static class FullWidth
{
    public static string Narrowed(string text) =>
        string.Concat(text.Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter));
}
