using System.Runtime.InteropServices;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Locating;

/// <summary>The samples of one batch, gathered by link and source.</summary>
internal sealed class LinkBatch
{
    private readonly Dictionary<(LinkId Link, string Source), Gathered> gathered = [];

    public IEnumerable<Gathered> Sources => gathered.Values;

    public void Add(LinkId link, string source, long sentAt, params ReadOnlySpan<Sample> samples)
    {
        ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(gathered, (link, source), out _);
        (entry ??= new Gathered(link, source, sentAt, [])).Samples.AddRange(samples);
    }

    internal sealed record Gathered(LinkId Link, string Source, long SentAt, List<Sample> Samples)
    {
        public Gathered Within(FiveMinutes first, FiveMinutes last) =>
            this with { Samples = Samples.FindAll(sample => sample.Interval - first >= 0 && last - sample.Interval >= 0) };
    }
}
