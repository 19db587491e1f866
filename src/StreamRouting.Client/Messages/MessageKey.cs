namespace StreamRouting.Client;

/// <summary>Keys made of ids. Each id is percent-encoded, so that none can pass for a separator.</summary>
internal static class MessageKey
{
    public static string Of(params IEnumerable<string?> ids) =>
        string.Join('/', ids.OfType<string>().Select(Uri.EscapeDataString));

    public static string[] Parts(string key) => [.. key.Split('/').Select(Uri.UnescapeDataString)];

    /// <summary>
    /// The same in every process and release: planners find their destinations and trips by it, and compaction needs
    /// it.
    /// </summary>
    public static int PartitionOf(ReadOnlySpan<byte> key, int partitions)
    {
        // 32-bit FNV-1a, with its better-mixed high half folded in.
        var hash = 2166136261;
        foreach (var each in key)
        {
            hash = (hash ^ each) * 16777619;
        }

        return (int)((hash ^ (hash >> 16)) % partitions);
    }
}
