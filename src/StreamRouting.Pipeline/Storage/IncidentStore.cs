using System.Text.Json;
using System.Text.Json.Nodes;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Incidents;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Incidents, kept for as long as the days that they must be left out of.</summary>
internal sealed class IncidentStore(RedisConnection redis, Keys keys, RoadNetwork network)
{
    public const int MaxIncidents = 20_000;

    private const string RevisionField = "revision";
    private const string IdPrefix = "id:";

    // Marks, in the stored message, a start that the reporter left to us.
    private const string BeganAtOnce = "began_at_once";

    // Marks what its feed last said of it. Until the feed says otherwise, an operator's revision stands.
    private const string FeedDigest = "feed_digest";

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
        var before = await ReadAsync(field);
        if (report is { Feed: { } feed, Cancelled: false } && !before.IsNull && !IsFeeds(Parse(before), report))
        {
            report = report with { IncidentId = QualifiedId(report.IncidentId, feed) };
            field = IdPrefix + report.IncidentId;
            before = await ReadAsync(field);
        }

        var stored = before.IsNull ? null : Parse(before);
        var digest = report is { Feed: not null, Cancelled: false }
            ? Digest.Of([$"{JsonSerializer.Serialize(report, MessageJson.Default.IncidentMessage)}"])
            : null;
        if (digest is not null && digest == DigestIn(before))
        {
            return stored!;
        }

        var (settled, rejection) = IncidentReports.Settle(report, stored, network, now);
        if (settled is null)
        {
            return new(null, rejection);
        }

        if (before.IsNull && await redis.CountAsync(keys.Incidents) > MaxIncidents)
        {
            return new Rejection(
                Rejection.TooMany,
                $"the limit of {MaxIncidents} incidents in the history window is reached"
            );
        }

        var atOnce = report.Start is null && settled.Start <= now.ToDateTimeOffset();
        settled = settled with { Feed = settled.Feed ?? stored?.Feed };
        await redis.WriteAsync(
            keys.Incidents,
            new(field, JsonOf(settled, atOnce, digest ?? DigestIn(before))),
            new(RevisionField, Keys.NewRevision())
        );
        return settled;
    }

    /// <summary>Ends the incidents of a feed that its snapshot leaves out.</summary>
    public async Task EndUnlistedAsync(FeedSnapshotMessage snapshot, Instant now)
    {
        var listed = snapshot.Listed.SelectMany(id => new[] { id, QualifiedId(id, snapshot.Feed) }).ToHashSet();
        bool IsListed(string id) =>
            listed.Contains(id)
            || (id.LastIndexOf(FeedEvent.PeriodMark) is > 0 and var mark && listed.Contains(id[..mark]));
        foreach (var incident in await ReadAsync())
        {
            if (incident.Feed != snapshot.Feed || IsListed(incident.Id) || !IncidentReports.IsPending(incident, now))
            {
                continue;
            }

            // Without its digest, so that it comes back if the feed lists it again.
            var field = IdPrefix + incident.Id;
            var cancellation = new IncidentMessage { IncidentId = incident.Id, Cancelled = true };
            if (
                await ReadAsync(field) is { IsNull: false } json
                && IncidentReports.Settle(cancellation, Parse(json), network, now).Value is { } ended
            )
            {
                await redis.WriteAsync(
                    keys.Incidents,
                    new(field, JsonOf(ended, beganAtOnce: false, digest: null)),
                    new(RevisionField, Keys.NewRevision())
                );
            }
        }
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
            if (moment <= now || moment > was || await ReadAsync(field) is not { IsNull: false } json)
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
                    [
                        new(field, JsonOf(changed, beganAtOnce: true, DigestIn(json))),
                        new(RevisionField, Keys.NewRevision()),
                    ]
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

    // Release 0.1.0 did not store the feed, so one with no feed on the same road is taken for the same event.
    private static bool IsFeeds(IncidentMessage stored, IncidentMessage report) =>
        stored.Feed is null ? (stored.Links ?? []).Intersect(report.Links ?? []).Any() : stored.Feed == report.Feed;

    /// <summary>The id under which a feed's event is kept where another source has its own.</summary>
    private static string QualifiedId(string id, string feed) =>
        $"{id}@{feed}" is { Length: <= UserText.MaxIdLength } both ? both : Digest.Of([$"{id}@{feed}"]);

    private static string? DigestIn(RedisValue json) =>
        json.IsNull ? null : (string?)JsonNode.Parse(json.ToString())![FeedDigest];

    private static byte[] JsonOf(IncidentMessage incident, bool beganAtOnce, string? digest)
    {
        var json = JsonSerializer.SerializeToNode(incident, MessageJson.Default.IncidentMessage)!;
        if (beganAtOnce)
        {
            json[BeganAtOnce] = true;
        }

        if (digest is not null)
        {
            json[FeedDigest] = digest;
        }

        return JsonSerializer.SerializeToUtf8Bytes(json);
    }

    private static IncidentMessage Parse(RedisValue json) =>
        MessageJson.TryRead(((ReadOnlyMemory<byte>)json).Span, MessageJson.Default.IncidentMessage)
        ?? throw new InvalidDataException("A stored incident is damaged.");

    private async Task<RedisValue> ReadAsync(string field) => (await redis.ReadAsync(keys.Incidents, field))[0];

    private sealed record Cached(RedisValue Revision, IReadOnlyList<Incident> Incidents);
}
