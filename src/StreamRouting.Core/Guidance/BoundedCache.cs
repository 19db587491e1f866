namespace StreamRouting.Core.Guidance;

/// <summary>Keeps the values used last. Threads that want the same missing value wait for one of them to make it.</summary>
internal sealed class BoundedCache<TKey, TValue>(int capacity)
    where TKey : notnull
{
    private readonly Dictionary<TKey, LinkedListNode<(TKey Key, Lazy<TValue> Value)>> entries = [];
    private readonly LinkedList<(TKey Key, Lazy<TValue> Value)> byAge = [];

    public TValue GetOrAdd(TKey key, Func<TValue> make)
    {
        LinkedListNode<(TKey Key, Lazy<TValue> Value)>? entry;
        lock (entries)
        {
            if (entries.TryGetValue(key, out entry))
            {
                byAge.Remove(entry);
            }
            else
            {
                entries[key] = entry = new((key, new Lazy<TValue>(make)));
            }

            byAge.AddLast(entry);
            if (entries.Count > capacity)
            {
                entries.Remove(byAge.First!.Value.Key);
                byAge.RemoveFirst();
            }
        }

        return entry.Value.Value.Value;
    }
}
