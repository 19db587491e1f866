using System.Runtime.InteropServices;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Locating;

/// <summary>The samples of one batch, gathered by link and source.</summary>
internal sealed class LinkBatch
{
    private readonly Dictionary<LinkSource, SourceSamples> gathered = [];

    public IEnumerable<SourceSamples> Sources => gathered.Values;

    public void Add(LinkId link, string source, long sentAt, params ReadOnlySpan<Sample> samples)
    {
        ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(gathered, new LinkSource(link, source), out _);
        (entry ??= new SourceSamples(link, source, sentAt, [])).Samples.AddRange(samples);
    }

    internal sealed record SourceSamples(LinkId Link, string Source, long SentAt, List<Sample> Samples)
    {
        public SourceSamples Within(FiveMinutes first, FiveMinutes last) =>
            this with
            {
                Samples = Samples.FindAll(sample => sample.Interval - first >= 0 && last - sample.Interval >= 0),
            };
    }
}
