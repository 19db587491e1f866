using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Trips;

/// <summary>
/// The trips whose corridor has each link. A corridor has hundreds of links and is replaced at every replanning, so a
/// replaced one is only marked, and is swept from a link's list when that would otherwise grow.
/// </summary>
internal sealed class CorridorIndex<T>(int linkCount)
    where T : class
{
    private readonly List<Entry>?[] byLink = new List<Entry>?[linkCount];
    private readonly Dictionary<T, Entry> entries = [];

    /// <summary>Replaces a trip's corridor.</summary>
    public void Set(T trip, HashSet<LinkId> corridor)
    {
        Remove(trip);
        var entry = entries[trip] = new Entry { Trip = trip };
        foreach (var link in corridor)
        {
            var list = byLink[link.Index] ??= [];
            if (list.Count == list.Capacity)
            {
                list.RemoveAll(static each => each.Trip is null);

                // Room for half as many again, or a list that is nearly all live would be swept at every addition.
                list.EnsureCapacity(list.Count + (list.Count / 2));
            }

            list.Add(entry);
        }
    }

    public void Remove(T trip)
    {
        if (entries.Remove(trip, out var entry))
        {
            entry.Trip = null;
        }
    }

    public IEnumerable<T> On(LinkId link) => byLink[link.Index]?.Select(entry => entry.Trip).OfType<T>() ?? [];

    private sealed class Entry
    {
        public T? Trip { get; set; }
    }
}
