using System.Text.Json;
using System.Text.Json.Nodes;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Incidents, kept for as long as the days that they must be left out of.</summary>
internal sealed class IncidentStore(RedisConnection redis, Keys keys, RoadNetwork network)
{
    public const int MaxIncidents = 20_000;

    private const string RevisionField = "revision";
    private const string IdPrefix = "id:";

    // Marks, in the stored message, a start that the reporter left to us.
    private const string BeganAtOnce = "began_at_once";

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

        var atOnce = report.Start is null && settled.Start <= now.ToDateTimeOffset();
        await redis.WriteAsync(
            keys.Incidents,
            new(field, JsonOf(settled, atOnce)),
            new(RevisionField, Keys.NewRevision())
        );
        return settled;
    }

    /// <summary>
    /// For when readings take now back, as those of a recording do that has run on. What was reported as happening has
    /// still begun, and what was cancelled is still over.
    /// </summary>
    public async Task KeepReportsInForceAsync(Instant was, Instant now)
    {
        var present = now.InLocal(network.TimeZone);
        foreach (var incident in now < was ? await ReadAsync() : [])
        {
            var moment = incident.Cancelled ? incident.End : incident.Start;
            var field = IdPrefix + incident.Id;
            if (
                moment <= now
                || moment > was
                || (await redis.ReadAsync(keys.Incidents, field))[0] is not { IsNull: false } json
            )
            {
                continue;
            }

            var stored = Parse(json);
            var changed =
                stored.Cancelled ? stored with { End = stored.Start > present ? stored.Start : present }
                : JsonNode.Parse(json.ToString())![BeganAtOnce] is not null && incident.End > was
                    ? stored with
                    {
                        Start = present,
                    }
                : stored;
            if (changed != stored)
            {
                await redis.WriteIfAsync(
                    keys.Incidents,
                    new HashEntry(field, json),
                    [new(field, JsonOf(changed, beganAtOnce: true)), new(RevisionField, Keys.NewRevision())]
                );
            }
        }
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

    private static byte[] JsonOf(IncidentMessage incident, bool beganAtOnce)
    {
        var json = JsonSerializer.SerializeToNode(incident, MessageJson.Default.IncidentMessage)!;
        if (beganAtOnce)
        {
            json[BeganAtOnce] = true;
        }

        return JsonSerializer.SerializeToUtf8Bytes(json);
    }

    private static IncidentMessage Parse(RedisValue json) =>
        MessageJson.TryRead(((ReadOnlyMemory<byte>)json).Span, MessageJson.Default.IncidentMessage)
        ?? throw new InvalidDataException("A stored incident is damaged.");

    private sealed record Cached(RedisValue Revision, IReadOnlyList<Incident> Incidents);
}
