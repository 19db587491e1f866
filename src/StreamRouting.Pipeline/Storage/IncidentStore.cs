using System.Text.Json;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Incidents, kept for as long as the days that they must be left out of.</summary>
internal sealed class IncidentStore(RedisConnection redis, Keys keys, RoadNetwork network)
{
    public const int MaxIncidents = 20_000;

    private const string RevisionField = "revision";
    private const string IdPrefix = "id:";

    private volatile Cached cached = new(RedisValue.Null, []);

    /// <summary>All of them, in order of id. The same list is returned until one changes.</summary>
    public async Task<IReadOnlyList<Incident>> ReadAsync()
    {
        var known = cached;
        var revision = (await redis.ReadAsync(keys.Incidents, RevisionField))[0];
        if (revision != known.Revision)
        {
            var stored = (await redis.ReadAllAsync(keys.Incidents)).Where(entry => entry.Name != RevisionField);
            var incidents = stored.Select(entry => IncidentReports.FromStored(Parse(entry.Value), network));
            cached = known = new Cached(
                revision,
                [.. incidents.OrderBy(incident => incident.Id, StringComparer.Ordinal)]
            );
        }

        return known.Incidents;
    }

    /// <summary>
    /// Applies a report, a revision or a cancellation, and gives what is now stored; or says why not.
    /// </summary>
    public async Task<Validated<IncidentMessage>> ApplyAsync(IncidentMessage report, Instant now)
    {
        var field = IdPrefix + report.IncidentId;
        var before = (await redis.ReadAsync(keys.Incidents, field))[0];
        var (settled, rejection) = IncidentReports.Settle(report, before.IsNull ? null : Parse(before), network, now);
        if (settled is null)
        {
            return new(null, rejection);
        }

        if (before.IsNull && await redis.RunAsync(database => database.HashLengthAsync(keys.Incidents)) > MaxIncidents)
        {
            return new Rejection(
                Rejection.TooMany,
                $"the limit of {MaxIncidents} incidents in the history window is reached"
            );
        }

        var json = JsonSerializer.SerializeToUtf8Bytes(settled, MessageJson.Default.IncidentMessage);
        await redis.WriteAsync(keys.Incidents, new(field, json), new(RevisionField, Keys.NewRevision()));
        return settled;
    }

    public async Task ExpireAsync(Instant endedBefore)
    {
        RedisValue[] over =
        [
            .. (await ReadAsync())
                .Where(incident => incident.End < endedBefore)
                .Select(incident => IdPrefix + incident.Id),
        ];
        if (over.Length > 0)
        {
            await redis.RemoveAsync(keys.Incidents, over);
            await redis.WriteAsync(keys.Incidents, new HashEntry(RevisionField, Keys.NewRevision()));
        }
    }

    private static IncidentMessage Parse(RedisValue json) =>
        MessageJson.TryRead(((ReadOnlyMemory<byte>)json).Span, MessageJson.Default.IncidentMessage)
        ?? throw new InvalidDataException("A stored incident is damaged.");

    private sealed record Cached(RedisValue Revision, IReadOnlyList<Incident> Incidents);
}
