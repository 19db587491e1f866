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
/// Stores batches of samples. Each link is added to as it was last seen, and written if it is unchanged since; if not,
/// it is read and added to again. So a batch may be repeated, by anyone and at any time, and a rebalance has no state
/// to move.
/// </summary>
internal sealed class Aggregator(Store store)
{
    // Bounds one write, whatever dates a broken clock sends.
    private const int DatesPerWrite = 32;

    // Enough for some links to be worked on while others are with Redis.
    private static readonly ParallelOptions Overlap = new() { MaxDegreeOfParallelism = 4 };

    private HeldLinks held = new(store.Network.Links.Length);

    /// <param name="batch">The samples.</param>
    /// <param name="keepsExpired">Whether days that the batch itself moves out of the window are stored first.</param>
    public async Task<List<AggregatedLink>> StoreAsync(LinkBatch batch, bool keepsExpired = false)
    {
        var heard = Heard(batch);
        await Task.WhenAll(
            store.Metadata.AdvanceClockAsync(heard),
            store.Clocks.WriteAsync(heard, store.Time.GetCurrentInstant())
        );
        var head = await store.Metadata.ReadAsync();
        var oldest = keepsExpired ? null : head.Oldest;
        var links = batch.Sources.GroupBy(source => source.Link).SelectMany(link => Split(link, oldest)).ToList();
        var results = new List<AggregatedLink>();
        foreach (var round in links.GroupBy(work => work.Round))
        {
            results.AddRange(await StoreAsync(round, head.NewestInterval));
        }

        await store.Cells.TouchAsync(links.SelectMany(work => work.Dates).Distinct());
        return results;
    }

    /// <summary>Seals every link's open windows, when a recording has ended.</summary>
    public async Task<List<AggregatedLink>> SealAllAsync(StoreMetadata head)
    {
        Forget();
        var links = await store.Cells.ObservedLinksAsync();
        return await StoreAsync(links.Select(link => new Work(link, 0, [], [], 0, Seals: true)), head.NewestInterval);
    }

    /// <summary>Frees the memory of the links that it holds.</summary>
    public void Forget() => held = new(store.Network.Links.Length);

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

    private async Task<List<AggregatedLink>> StoreAsync(IEnumerable<Work> links, FiveMinutes known)
    {
        var recent = LinkState.DatesFor(store.Calendar.DateOf(known.Start));
        var parts = links.Chunk(RedisConnection.InFlight).ToList();
        var results = parts.ConvertAll(_ => new List<AggregatedLink>());
        await Parallel.ForAsync(0, parts.Count, Overlap, async (part, _) =>
        {
            var left = parts[part];
            while (left is not [])
            {
                var added = await Task.WhenAll(left.Select(work => AddAsync(work, recent, known)));
                var writing = Array.FindAll(added, each => each.Write is not null);
                var made = await store.Cells.TryWriteAsync(writing.Select(each => each.Write!));
                results[part].AddRange(added.Where(each => each.Write is null).Select(each => each.Result));
                foreach (var each in writing.Where((_, at) => made[at]))
                {
                    held.Keep(each.Write!.After);
                    results[part].Add(each.Result);
                }

                left = [.. writing.Where((_, at) => !made[at]).Select(each => each.Work)];
            }
        });
        return [.. results.SelectMany(some => some)];
    }

    private async Task<Added> AddAsync(Work work, LocalDate[] recent, FiveMinutes known)
    {
        var dates = work.Dates.All(recent.Contains) ? recent : [.. work.Dates.Union(recent).Order()];
        var read = held.Take(work.Link, dates) ?? await store.Cells.ReadForWritingAsync(work.Link, dates);
        var days = new Dictionary<LocalDate, LinkDay>();
        for (var at = 0; at < dates.Length; at++)
        {
            if (read.Days[at] is { } cells)
            {
                days[dates[at]] = CellCodec.Decode(cells, store.Calendar.Day(dates[at]));
            }
        }

        var open = CellCodec.DecodeWindows(read.Open);
        var amongSensors = open.FindAll(window => window.Source == Sample.Probes);
        var probes =
            read.ProbeHours is []
            && amongSensors is []
            && !work.Sources.Exists(source => source.Source == Sample.Probes)
                ? null
                : await AddProbesAsync(work, read, amongSensors, days);
        var accumulator = new CellAccumulator(
            store.Calendar,
            open.Where(window => window.Source != Sample.Probes),
            days.GetValueOrDefault
        );
        foreach (var source in work.Sources.Where(source => source.Source != Sample.Probes))
        {
            accumulator.Add(source.Source, source.Samples);
        }

        if (work.Seals)
        {
            accumulator.SealAll();
        }

        var changes = probes is null
            ? null
            : new ProbeChanges(probes.WrittenAt, probes.Changed, probes.WrittenDates.Select(date => days[date]));
        var write =
            work.Seals && read is { Open: [], ProbeHours: [] } ? null : store.Cells.Prepare(read, accumulator, changes);
        var latest = recent.Select(date => accumulator.Written.GetValueOrDefault(date) ?? days.GetValueOrDefault(date));
        var state = LinkState.At(store.Network, work.Link, [.. latest.OfType<LinkDay>()], known);
        var message = LinkStateMessage.Of(
            store.Network,
            work.Link,
            state,
            (write?.After ?? read).Revision,
            work.SentAt
        );
        return new Added(work, write, new AggregatedLink(message, [.. accumulator.Lost, .. probes?.Lost ?? []]));
    }

    // An earlier release kept the probes' windows among the sensors', and those are taken over.
    private async Task<ProbeWindows> AddProbesAsync(
        Work work,
        EncodedLink read,
        IEnumerable<OpenWindow> amongSensors,
        Dictionary<LocalDate, LinkDay> days
    )
    {
        var hours = CellCodec.DecodeHours(read.ProbeHours);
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

    /// <summary>What some work comes to, if its write is made. It has none where nothing changes.</summary>
    private sealed record Added(Work Work, LinkWrite? Write, AggregatedLink Result);

    private sealed record Work(
        LinkId Link,
        int Round,
        LocalDate[] Dates,
        List<LinkBatch.SourceSamples> Sources,
        long SentAt,
        bool Seals = false
    );
}
