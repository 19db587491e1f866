namespace StreamRouting.Formats.Tables;

/// <summary>
/// Finds things by id, also after a spreadsheet has taken the id for a number and made <c>007</c> into <c>7</c> or <c>1</c> into
/// <c>1.0</c>. The exact id always wins, and the number counts only where a single id has it.
/// </summary>
internal sealed class IdIndex<T>
{
    private readonly Dictionary<string, T> exact = new(StringComparer.Ordinal);
    private readonly Dictionary<string, string?> idByNumber = new(StringComparer.Ordinal);

    public bool TryAdd(string id, T value)
    {
        if (!exact.TryAdd(id, value))
        {
            return false;
        }

        if (AsNumber(id) is { } number && !idByNumber.TryAdd(number, id))
        {
            idByNumber[number] = null;
        }

        return true;
    }

    public bool TryFind(string id, out T value) => exact.TryGetValue(id, out value!)
        || (AsNumber(id) is { } number && idByNumber.GetValueOrDefault(number) is { } only && exact.TryGetValue(only, out value!));

    private static string? AsNumber(string id)
    {
        var whole = id.AsSpan().TrimEnd('0') is [.. var digits, '.' or ','] ? digits : id;
        return whole.IsEmpty || whole.ContainsAnyExceptInRange('0', '9') ? null
            : whole.Length == id.Length && whole[0] != '0' ? id
            : whole.TrimStart('0').ToString();
    }
}
