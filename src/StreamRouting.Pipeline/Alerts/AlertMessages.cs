using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Alerts;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Alerts;

/// <summary>Puts alerts in words, and keeps their ids from one look at the traffic to the next.</summary>
internal static class AlertMessages
{
    /// <summary>The most that are in force at once. Those with the longest delays are kept.</summary>
    public const int MaxAlerts = 1000;

    /// <summary>For how long one that has ended stays stored, so that every gateway sees the end.</summary>
    private static readonly TimeSpan EndedKept = TimeSpan.FromMinutes(30);

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(FiveMinutes.Seconds);

    /// <summary>An alert as it stood in one of its intervals.</summary>
    public static AlertMessage Of(Alert alert, Jam jam, RoadNetwork network, IReadOnlyList<Incident> incidents)
    {
        var head = network[jam.Queue[^1]];
        var metres = jam.Queue.Sum(link => network[link].LengthMetres);
        HashSet<LinkId> near =
        [
            .. jam.Links,
            .. network
                .Outgoing(head.To)
                .ToArray()
                .Where(link => network[link].To != head.From && !network[link].IsOppositeOf(head)),
        ];
        return new AlertMessage
        {
            AlertId = alert.Id,
            Links = [.. jam.Links.TakeLast(IncidentReports.MaxLinks).Select(link => network[link].Id)],
            Roads = [.. network.Describe(jam.Queue).TakeLast(IncidentReports.MaxRoads)],
            Start = alert.Start.InLocal(network.TimeZone),
            End = alert.End?.InLocal(network.TimeZone),
            AsOf = jam.Interval.Start.InLocal(network.TimeZone),
            QueueLinks = Math.Min(jam.Queue.Length, IncidentReports.MaxLinks),
            HeadLink = head.Id,
            Head = network.ShapeOf(jam.Queue[^1]) is [.., var end] ? LineString.Of(end) : null,
            QueueMetres = Math.Round(metres),
            DelaySeconds = Math.Round(jam.DelaySeconds),
            SpeedKph = Math.Round(3.6 * metres / jam.Seconds, 1),
            UsualSpeedKph = Math.Round(3.6 * metres / jam.UsualSeconds, 1),
            ConfirmedBy = alert.Confirmation.WireName(),
            IncidentId = incidents
                .FirstOrDefault(incident =>
                    incident.End > jam.Interval.Start
                    && incident.Start < incident.End
                    && incident.Start < jam.Interval.End + Duration.FromMinutes(5 * AlertTracker.Grace)
                    && incident.Links.Any(near.Contains)
                )
                ?.Id,
        };
    }

    /// <summary>Those that are in force, as they were last seen, with the longest delay first.</summary>
    public static List<AlertMessage> InForce(
        IEnumerable<Alert> alerts,
        RoadNetwork network,
        IReadOnlyList<Incident> incidents
    ) =>
        [
            .. alerts
                .Where(alert => alert.End is null)
                .OrderByDescending(alert => alert.Latest.DelaySeconds)
                .Take(MaxAlerts)
                .Select(alert => Of(alert, alert.Latest, network, incidents)),
        ];

    /// <summary>
    /// What should stand, given what was published. The open interval changes as its readings come, so a jam that was
    /// published may be found again with another head or start, or for a moment not at all.
    /// </summary>
    public static List<AlertMessage> Continue(
        IReadOnlyList<AlertMessage> published,
        List<AlertMessage> found,
        DateTimeOffset known
    )
    {
        var ids = found.Select(alert => alert.AlertId).ToHashSet();
        var left = published
            .Where(alert => alert.End is null && alert.Start <= known)
            .OrderBy(alert => alert.Start)
            .ToList();
        var standing = found.ConvertAll(alert =>
        {
            var before = left.Find(each => each.AlertId == alert.AlertId)
                ?? left.Find(each =>
                    !ids.Contains(each.AlertId) && IsRecent(each) && each.Links.Intersect(alert.Links).Any()
                );
            return before is not null && left.Remove(before)
                ? alert with
                {
                    AlertId = before.AlertId,
                    Start = before.Start,
                    ConfirmedBy = before.ConfirmedBy,
                }
                : alert;
        });

        // One whose links are now another's has run into it.
        var taken = found.SelectMany(alert => alert.Links).ToHashSet();
        var kept = standing.Select(alert => alert.AlertId).ToHashSet();
        var others = published
            .Where(alert => !kept.Contains(alert.AlertId))
            .Where(alert => alert.End is null || (known - alert.End).Value.Duration() <= EndedKept)
            .Select(alert =>
                alert.End is not null || (IsRecent(alert) && !alert.Links.Any(taken.Contains)) ? alert : Ended(alert)
            );
        return
        [
            .. standing
                .Concat(others)
                .OrderBy(alert => alert.End is not null)
                .ThenByDescending(alert => alert.DelaySeconds),
        ];

        bool IsRecent(AlertMessage alert) => alert.AsOf <= known && known - alert.AsOf <= AlertTracker.Grace * Interval;
    }

    public static AlertMessage Ended(AlertMessage alert) => alert with { End = alert.AsOf + Interval };

    /// <summary>Whether a message is worth sending after another. Speeds alone are sent once an interval.</summary>
    public static bool IsNews(AlertMessage alert, AlertMessage? before) =>
        before is null
        || (alert.End, alert.AsOf, alert.IncidentId) != (before.End, before.AsOf, before.IncidentId)
        || !alert.Links.SequenceEqual(before.Links);
}
