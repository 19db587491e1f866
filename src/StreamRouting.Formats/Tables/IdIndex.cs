using System.Text.RegularExpressions;

namespace StreamRouting.Formats.Tables;

/// <summary>
/// Finds things by id, also after a spreadsheet has taken the id for a number and made <c>007</c> into <c>7</c>, or
/// <c>1234</c> into <c>1234.0</c> or <c>1,234</c>. The exact id always wins, and the number counts only where a single
/// id has it.
/// </summary>
internal sealed class IdIndex<T>
{
    private readonly Dictionary<string, T> exact = new(StringComparer.Ordinal);
    private readonly Dictionary<string, string?> idByNumber = new(StringComparer.Ordinal);

    // Nearly every id is found as it stands, so the numbers of millions are worked out only once one is not.
    private readonly Queue<string> unnumbered = [];

    public bool TryAdd(string id, T value)
    {
        if (!exact.TryAdd(id, value))
        {
            return false;
        }

        unnumbered.Enqueue(id);
        return true;
    }

    public bool TryFind(string id, out T value) =>
        exact.TryGetValue(id, out value!)
        || (AsNumber(id) is { } number && OnlyIdOf(number) is { } only && exact.TryGetValue(only, out value!));

    private string? OnlyIdOf(string number)
    {
        lock (unnumbered)
        {
            while (unnumbered.TryDequeue(out var id))
            {
                if (AsNumber(id) is { } own && !idByNumber.TryAdd(own, id))
                {
                    idByNumber[own] = null;
                }
            }

            return idByNumber.GetValueOrDefault(number);
        }
    }

    private static string? AsNumber(string id)
    {
        var match = WholeNumber.Pattern().Match(id);
        return match.Success
            ? string.Concat(match.Groups["digits"].Value.Where(char.IsAsciiDigit)).TrimStart('0')
            : null;
    }
}

internal static partial class WholeNumber
{
    /// <summary>Digits, perhaps in thousands, and perhaps with a fraction of zero.</summary>
    [GeneratedRegex(
        @"^(?<digits>[0-9]+)([.,](0{1,2}|0{4,}))?$|^(?<digits>[1-9][0-9]{0,2}([.,'\s][0-9]{3})+)([.,]0{1,2})?$"
    )]
    public static partial Regex Pattern();
}
