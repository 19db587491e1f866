using System.Text.Json;
using StackExchange.Redis;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The rolling PMFs. They are derived from the cells, and kept beside them for other programs to read.
/// </summary>
internal sealed class PmfStore(
    RedisConnection redis,
    Keys keys,
    CellStore cells,
    RoadNetwork network,
    TrafficCalendar calendar
)
{
    private const string BasisField = "derived_from";

    /// <summary>A link's PMFs as its cells stand now.</summary>
    public async Task<IReadOnlyList<SlotPmf>> DeriveAsync(
        LinkId link,
        StoreMetadata head,
        IReadOnlyList<Incident> incidents
    )
    {
        var stored = await cells.ReadAsync(link, [.. head.Days.Keys]);
        return SlotPmfs.Pool(network, calendar, head.SlotMinutes, new LinkHistory(link, stored.Days), incidents);
    }

    /// <summary>Rewrites the kept PMFs of these links where they no longer follow from the cells.</summary>
    public Task RefreshAsync(IEnumerable<LinkId> links, StoreMetadata head, IReadOnlyList<Incident> incidents)
    {
        var window = Digest.Of([
            .. head.Days.Keys.Select(FormattableString (date) => $"{Keys.FieldOf(date)} {calendar.TypeOf(date)}"),
        ]);
        return Task.WhenAll(
            links.Select(async link =>
            {
                var key = keys.Pmf(network[link].Id);
                var revision = (await cells.ReadAsync(link, [])).Revision;
                var masked = incidents.Where(incident => incident.Links.Contains(link)).ToList();
                var basis = Digest.Of([
                    $"{window} {head.SlotMinutes} {revision} {network[link].LengthMetres}",
                    .. masked.Select(FormattableString (incident) => $"{incident.Start} {incident.End}"),
                ]);
                if (revision > 0 && (await redis.ReadAsync(key, BasisField))[0] != basis)
                {
                    var pmfs = await DeriveAsync(link, head, masked);
                    await redis.WriteAsync(
                        key,
                        [new(BasisField, basis), .. Enum.GetValues<DayType>().Select(type => FieldOf(type, pmfs))]
                    );
                }
            })
        );
    }

    private static HashEntry FieldOf(DayType type, IReadOnlyList<SlotPmf> pmfs)
    {
        var slots = pmfs.Where(pmf => pmf.DayType == type)
            .ToDictionary(
                pmf => pmf.Slot.WireName(),
                pmf => pmf.Times.Select(time => new[] { time.Seconds, time.Count }).ToArray()
            );
        return new HashEntry(
            type.WireName(),
            JsonSerializer.SerializeToUtf8Bytes(slots, PipelineJson.Default.DictionaryStringDoubleArrayArray)
        );
    }
}
