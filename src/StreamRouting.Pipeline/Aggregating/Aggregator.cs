using NodaTime;
using NodaTime.Extensions;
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
        var heard = Heard(batch);
        await Task.WhenAll(
            store.Metadata.AdvanceClockAsync(heard),
            store.Clocks.WriteAsync(heard, store.Time.GetCurrentInstant())
        );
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
            var open = CellCodec.DecodeWindows(read.Open.Span).ToLookup(window => window.Source == Sample.Probes);
            var probes = await AddProbesAsync(work, read, open[true], days);
            var accumulator = new CellAccumulator(store.Calendar, open[false], days.GetValueOrDefault);
            foreach (var source in work.Sources.Where(source => source.Source != Sample.Probes))
            {
                accumulator.Add(source.Source, source.Samples);
            }

            if (work.Seals)
            {
                accumulator.SealAll();
            }

            var unchanged = work.Seals && read.Open.IsEmpty && read.ProbeHours.IsEmpty;
            var changes = new ProbeChanges(
                probes.WrittenAt,
                probes.Changed,
                probes.WrittenDates.Select(date => days[date])
            );
            if (
                (unchanged ? read.Revision : await store.Cells.TryWriteAsync(read, accumulator, changes)) is
                { } revision
            )
            {
                var latest = recent.Select(date =>
                    accumulator.Written.GetValueOrDefault(date) ?? days.GetValueOrDefault(date)
                );
                var state = LinkState.At(store.Network, work.Link, [.. latest.OfType<LinkDay>()], known);
                return new AggregatedLink(
                    LinkStateMessage.Of(store.Network, work.Link, state, revision, work.SentAt),
                    [.. accumulator.Lost, .. probes.Lost]
                );
            }
        }
    }

    // An earlier release kept the probes' windows among the sensors', and those are taken over.
    private async Task<ProbeWindows> AddProbesAsync(
        Work work,
        StoredLink read,
        IEnumerable<OpenWindow> amongSensors,
        Dictionary<LocalDate, LinkDay> days
    )
    {
        var hours = CellCodec.DecodeHours(read.ProbeHours.Span);
        var probes = new ProbeWindows(store.Calendar, hours, days, store.Time.GetCurrentInstant());
        foreach (var window in amongSensors)
        {
            probes.Keep(window);
        }

        var paces = work.Sources.Find(source => source.Source == Sample.Probes)?.Samples ?? [];
        var touched = paces.Select(EventTimeWindows.HourOf).Distinct().Where(hours.ContainsKey);
        probes.Add(paces, await store.Cells.ReadProbeWindowsAsync(work.Link, [.. touched]));

        var closing = work.Seals ? [.. hours.Keys] : probes.Idle;
        probes.Seal(closing, await store.Cells.ReadProbeWindowsAsync(work.Link, closing));
        await store.Cells.RemoveProbeWindowsAsync(work.Link, closing);
        return probes;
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
