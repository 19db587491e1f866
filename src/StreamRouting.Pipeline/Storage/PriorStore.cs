using System.Globalization;
using System.Text.Json;
using StackExchange.Redis;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The simulated PMFs. They are kept apart from the cells, so that nothing takes them for observations.
/// </summary>
internal sealed class PriorStore(RedisConnection redis, Keys keys, RoadNetwork network)
{
    /// <summary>The field of the meta key that says that there is a prior, and changes when it does.</summary>
    public const string RevisionField = "prior";

    private volatile Cached? latest;

    /// <summary>
    /// Replaces the prior of some types of day. Running processes take it up once all of it is written.
    /// </summary>
    public async Task WriteAsync(IReadOnlyCollection<DayType> types, Func<LinkId, IEnumerable<PriorSlot>> slotsOf)
    {
        await RedisConnection.EachAsync(network.LinkIds, link =>
        {
            var slots = slotsOf(link)
                .ToDictionary(
                    slot => $"{Clock(slot.From)}-{Clock(slot.To)}",
                    slot => slot.Times.Select(time => new[] { time.Seconds, time.Count }).ToArray()
                );
            var json = JsonSerializer.SerializeToUtf8Bytes(
                slots,
                PipelineJson.Default.DictionaryStringDoubleArrayArray
            );
            return redis.WriteAsync(
                keys.Prior(network[link].Id),
                [.. types.Select(type => new HashEntry(type.WireName(), json))]
            );
        });
        await redis.WriteAsync(keys.Meta, new HashEntry(RevisionField, Keys.NewRevision()));
    }

    /// <summary>Null where the store has none.</summary>
    public async Task<SimulatedPrior?> ReadAsync(StoreMetadata head)
    {
        if (head.Prior is null)
        {
            return null;
        }

        if (latest is { } known && known.Revision == head.Prior)
        {
            return known.Prior;
        }

        var prior = new SimulatedPrior(network);
        var types = Enum.GetValues<DayType>();
        RedisValue[] fields = [.. types.Select(WireNames.WireName)];
        await RedisConnection.EachAsync(network.LinkIds, async link =>
        {
            var days = await redis.ReadAsync(keys.Prior(network[link].Id), fields);
            foreach (var (type, json) in types.Zip(days).Where(day => day.Second.HasValue))
            {
                prior.Set(link, type, Slots(json));
            }
        });
        latest = new Cached(head.Prior, prior);
        return prior;
    }

    private static IEnumerable<PriorSlot> Slots(ReadOnlyMemory<byte> json) =>
        from slot in JsonSerializer.Deserialize(json.Span, PipelineJson.Default.DictionaryStringDoubleArrayArray)!
        let times = slot.Value.Select(time => new PooledTime(time[0], (int)time[1]))
        select new PriorSlot(Minutes(slot.Key[..5]), Minutes(slot.Key[6..]), [.. times]);

    private static string Clock(int minutes) => $"{minutes / 60:00}:{minutes % 60:00}";

    private static int Minutes(string clock) =>
        (60 * int.Parse(clock[..2], CultureInfo.InvariantCulture))
        + int.Parse(clock[3..], CultureInfo.InvariantCulture);

    private sealed record Cached(string Revision, SimulatedPrior Prior);
}
