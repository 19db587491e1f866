namespace StreamRouting.Client;

/// <summary>Keys made of ids. Each id is percent-encoded, so that none can pass for a separator.</summary>
internal static class MessageKey
{
    public static string Of(params IEnumerable<string?> ids) =>
        string.Join('/', ids.OfType<string>().Select(Uri.EscapeDataString));

    public static string[] Parts(string key) => [.. key.Split('/').Select(Uri.UnescapeDataString)];
}
