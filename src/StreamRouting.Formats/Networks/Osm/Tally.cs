namespace StreamRouting.Formats.Networks.Osm;

/// <summary>Counts what an import leaves out or guesses, each element once, and says so with an example.</summary>
internal sealed class Tally
{
    private readonly SortedDictionary<string, Count> counts = new(StringComparer.Ordinal);

    /// <param name="element">What it is said of.</param>
    /// <param name="what">What follows "3 roads", in words that also suit one.</param>
    /// <param name="tag">The value at fault, for the example.</param>
    public void Add(OsmElement element, string what, string? tag = null)
    {
        var (kind, noun) = element switch
        {
            OsmWay way when Ferries.IsFerry(way) => ("way", "ferry"),
            OsmWay => ("way", "road"),
            OsmNode => ("node", "node"),
            _ => ("relation", "turn restriction"),
        };
        var key = $"{noun} {what}";
        if (!counts.TryGetValue(key, out var count))
        {
            counts[key] = count = new Count(
                noun,
                what,
                $"{kind} {element.Id}{(tag is null ? "" : $", {Core.UserText.Quote(tag)}")}"
            );
        }

        count.Elements += count.Last == element.Id ? 0 : 1;
        count.Last = element.Id;
    }

    public IEnumerable<string> Lines() =>
        counts.Values.Select(count =>
            count.Elements == 1
                ? $"1 {count.Noun} {count.What} ({count.Example})."
                : $"{count.Elements:N0} {(count.Noun == "ferry" ? "ferries" : count.Noun + "s")} {count.What} "
                    + $"(first: {count.Example})."
        );

    private sealed record Count(string Noun, string What, string Example)
    {
        public int Elements { get; set; }

        public long? Last { get; set; }
    }
}
