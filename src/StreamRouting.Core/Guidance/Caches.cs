using BitFaster.Caching.Atomic;
using BitFaster.Caching.Lru;

namespace StreamRouting.Core.Guidance;

internal static class Caches
{
    /// <summary>
    /// Keeps the values used last, in an eighth of the planning memory. Threads that want the same missing value wait
    /// for one of them to make it. Three is the library's least capacity.
    /// </summary>
    public static AtomicFactoryCache<TKey, TValue> Lru<TKey, TValue>(PlanningOptions options, long bytesEach, int most)
        where TKey : notnull =>
        new(
            new ClassicLru<TKey, AtomicFactory<TKey, TValue>>(
                (int)Math.Clamp(options.MemoryBytes / 8 / bytesEach, 3, most)
            )
        );
}
