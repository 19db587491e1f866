using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>What storing a batch did to one link.</summary>
internal sealed record AggregatedLink(LinkStateMessage State, IReadOnlyList<LostReadings> Lost);

/// <summary>
/// Stores batches of samples. It keeps nothing between them: each link is read, added to, and written back if unchanged
/// meanwhile. So a batch may be repeated, by anyone and at any time, and a rebalance has no state to move.
/// </summary>
internal sealed class Aggregator(Store store)
{
    // Bounds one write, whatever dates a broken clock sends.
    private const int DatesPerWrite = 32;

    public async Task<List<AggregatedLink>> StoreAsync(LinkBatch batch)
    {
        await store.Metadata.AdvanceClockAsync(Heard(batch));
        var head = await store.Metadata.ReadAsync();
        var links = batch.Sources.GroupBy(source => source.Link).SelectMany(link => Split(link, head.Oldest)).ToList();
        var results = new List<AggregatedLink>();
        foreach (var round in links.GroupBy(work => work.Round))
        {
            results.AddRange(await RedisConnection.MapAsync(round, work => StoreAsync(work, head.NewestInterval)));
        }

        await store.Cells.TouchAsync(links.SelectMany(work => work.Dates).Distinct());
        return results;
    }

    /// <summary>Seals every link's open windows, when a recording has ended.</summary>
    public async Task<List<AggregatedLink>> SealAllAsync(StoreMetadata head) =>
        await RedisConnection.MapAsync(await store.Cells.ObservedLinksAsync(), link =>
            StoreAsync(new Work(link, 0, [], [], 0, Seals: true), head.NewestInterval)
        );

    // A reading that was rejected says nothing of the time either.
    private static Dictionary<string, Instant> Heard(LinkBatch batch) =>
        batch
            .Sources.AggregateBy(
                source => source.Source,
                0L,
                (latest, source) =>
                    Math.Max(
                        latest,
                        source.Samples.Max(sample =>
                            (sample.Marks & SampleMarks.Faulty) == 0 ? sample.UnixMilliseconds : 0
                        )
                    )
            )
            .Where(source => source.Value > 0)
            .ToDictionary(source => source.Key, source => Instant.FromUnixTimeMilliseconds(source.Value));

    // Samples from before the window are left out: Locate let them pass a moment before their day expired.
    private IEnumerable<Work> Split(IGrouping<LinkId, LinkBatch.SourceSamples> link, LocalDate? oldest)
    {
        var days = new HashSet<LocalDay>();
        var day = default(LocalDay);
        foreach (var source in link)
        {
            foreach (var sample in source.Samples)
            {
                if (!day.Contains(sample.Interval))
                {
                    days.Add(day = store.Calendar.DayOf(sample.Interval));
                }
            }
        }

        return days.Where(each => !(each.Date < oldest))
            .OrderBy(each => each.Date)
            .Chunk(DatesPerWrite)
            .Select(
                (some, round) =>
                    new Work(
                        link.Key,
                        round,
                        Array.ConvertAll(some, each => each.Date),
                        [
                            .. link.Select(source => source.Within(some[0].First, some[^1].Last))
                                .Where(source => source.Samples.Count > 0),
                        ],
                        link.Min(source => source.SentAt)
                    )
            );
    }

    private async Task<AggregatedLink> StoreAsync(Work work, FiveMinutes known)
    {
        var recent = LinkState.DatesFor(store.Calendar.DateOf(known.Start));
        while (true)
        {
            var read = await store.Cells.ReadAsync(work.Link, [.. work.Dates.Union(recent).Order()], withOpen: true);
            var days = read.Days.ToDictionary(day => day.Day.Date);
            var accumulator = new CellAccumulator(
                store.Calendar,
                CellCodec.DecodeWindows(read.Open.Span),
                days.GetValueOrDefault
            );
            work.Sources.ForEach(source => accumulator.Add(source.Source, source.Samples));
            if (work.Seals)
            {
                accumulator.SealAll();
            }

            var unchanged = work.Seals && read.Open.IsEmpty;
            if ((unchanged ? read.Revision : await store.Cells.TryWriteAsync(read, accumulator)) is { } revision)
            {
                var latest = recent.Select(date =>
                    accumulator.Written.GetValueOrDefault(date) ?? days.GetValueOrDefault(date)
                );
                var state = LinkState.At(store.Network, work.Link, [.. latest.OfType<LinkDay>()], known);
                return new AggregatedLink(
                    LinkStateMessage.Of(store.Network, work.Link, state, revision, work.SentAt),
                    accumulator.Lost
                );
            }
        }
    }

    private sealed record Work(
        LinkId Link,
        int Round,
        LocalDate[] Dates,
        List<LinkBatch.SourceSamples> Sources,
        long SentAt,
        bool Seals = false
    );
}
