using System.Collections.Concurrent;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Forecasting.Learning;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The links' roll-ups, as one fit uses and renews them. Each names the revisions of the days that it was made from,
/// and is made again from the cells if any of those has changed or gone.
/// </summary>
/// <param name="store">Where they and the cells are.</param>
/// <param name="head">How the store stood when the fit began.</param>
/// <param name="incidents">Those that the fit leaves out.</param>
/// <param name="renews">False for a date other than today, whose dates would set the roll-ups back or ahead.</param>
internal sealed class StoredRollups(Store store, StoreMetadata head, IReadOnlyList<Incident> incidents, bool renews)
    : IRollups
{
    private const int LinksPerKey = 64;

    // The cells of this many link-days, some 20 MB, are in memory at once.
    private const int DaysAtOnce = 2048;

    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(30);

    private readonly ILookup<LinkId, Incident> incidentsOn = IncidentMask.ByLink(incidents);
    private readonly ConcurrentDictionary<DateInterval, string> bases = [];

    public void Pool(RollupPlan plan, Action<PooledLink> use, CancellationToken cancellation) =>
        PoolAsync(plan, use, cancellation).GetAwaiter().GetResult();

    private async Task PoolAsync(RollupPlan plan, Action<PooledLink> use, CancellationToken cancellation)
    {
        // One more than there are cores, since each also waits for Redis.
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = Math.Min(8, Environment.ProcessorCount + 1),
            CancellationToken = cancellation,
        };
        var blocks = (await store.Cells.ObservedLinksAsync()).GroupBy(link => link.Index / LinksPerKey);
        await Parallel.ForEachAsync(blocks, options, async (block, _) =>
            await PoolAsync(store.Keys.Rollup(block.Key), [.. block], plan, use)
        );
    }

    private async Task PoolAsync(RedisKey key, LinkId[] links, RollupPlan plan, Action<PooledLink> use)
    {
        var values = await store.Redis.ReadAsync(key, Array.ConvertAll(links, FieldOf));
        var kept = links.Zip(values).ToDictionary(each => each.First, each => Decode(each.First, each.Second, plan));
        var renewed = new Dictionary<LinkId, byte[]>();
        var atOnce = Math.Max(1, DaysAtOnce / Math.Max(1, links.Max(link => plan.DatesToRead(link, kept[link]).Count)));
        foreach (var some in links.Chunk(atOnce))
        {
            foreach (var history in await Task.WhenAll(some.Select(link => ReadAsync(link, kept[link]))))
            {
                use(Pool(history, kept[history.Link]) ?? Pool(await ReadAsync(history.Link, null), null)!);
            }
        }

        await TryKeepAsync(key, renewed);

        async Task<LinkHistory> ReadAsync(LinkId link, LinkRollup? from) =>
            new(link, (await store.Cells.ReadAsync(link, plan.DatesToRead(link, from))).Days);

        PooledLink? Pool(LinkHistory history, LinkRollup? from) =>
            plan.Pool(history, from, renews && from?.Span != plan.Keeps ? rollup => Renew(history.Link, rollup) : null);

        void Renew(LinkId link, LinkRollup rollup) =>
            renewed[link] = RollupCodec.Encode(rollup, plan.Keeps!, BasisOf(link, plan.Keeps!));
    }

    private static RedisValue FieldOf(LinkId link) => link.Index % LinksPerKey;

    private LinkRollup? Decode(LinkId link, RedisValue value, RollupPlan plan) =>
        RollupCodec.Decode(((ReadOnlyMemory<byte>)value).Span, span => plan.CanUse(span) ? BasisOf(link, span) : null);

    private string BasisOf(LinkId link, DateInterval span)
    {
        var ofDays = bases.GetOrAdd(span, _ =>
            Digest.Of([
                $"{RollupCodec.Version} {store.Format.Fingerprint}",
                .. head
                    .Days.Where(day => day.Key >= span.Start.PlusDays(-1) && day.Key <= span.End)
                    .Select(
                        FormattableString (day) =>
                            $"{Keys.FieldOf(day.Key)} {day.Value} {store.Calendar.TypeOf(day.Key)}"
                    ),
            ])
        );
        if (!incidentsOn.Contains(link))
        {
            return ofDays;
        }

        var start = store.Calendar.Day(span.Start).First.Start;
        var end = store.Calendar.Day(span.End).Last.End;
        var within = incidentsOn[link]
            .Where(incident => incident.Start < end && incident.End > start)
            .Select(
                FormattableString (incident) => $"{Instant.Max(start, incident.Start)} {Instant.Min(end, incident.End)}"
            )
            .ToList();
        return within is [] ? ofDays : ofDays + Digest.Of(within);
    }

    private async Task TryKeepAsync(RedisKey key, Dictionary<LinkId, byte[]> renewed)
    {
        // A day that expired while it was being read may not have been taken out.
        if (renewed.Count == 0 || (await store.Metadata.ReadAsync()).Oldest != head.Oldest)
        {
            return;
        }

        try
        {
            await store.Redis.WriteAsync(
                key,
                [.. renewed.Select(link => new HashEntry(FieldOf(link.Key), link.Value))]
            );
            await store.Redis.RunAsync(database => database.KeyExpireAsync(key, KeptFor));
        }
        catch (UnavailableException)
        {
            // A replica or a full server can still be fitted from.
        }
    }
}
