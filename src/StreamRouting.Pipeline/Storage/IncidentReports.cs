using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Flows;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Turns reports into incidents with a definite start and end.</summary>
internal static class IncidentReports
{
    public const int MaxLinks = 1000;
    public const int MaxDescriptionLength = 500;
    public const int MaxFeedLength = 100;

    /// <summary>The most roads that an answer names for one incident.</summary>
    public const int MaxRoads = 10;

    private static readonly TimeSpan UsualLength = TimeSpan.FromHours(1);

    /// <summary>
    /// What to store after <paramref name="report"/>, given what is stored under its id; or why it is refused.
    /// </summary>
    public static Validated<IncidentMessage> Settle(
        IncidentMessage report,
        IncidentMessage? stored,
        RoadNetwork network,
        Instant now
    )
    {
        var present = now.InLocal(network.TimeZone);
        var placed = Place(report, network);
        if (placed.Value is null)
        {
            return placed;
        }

        report = placed.Value;
        if (report.Cancelled)
        {
            // The past stays as it was, so that the time for which it did last is still left out of history.
            return stored is { Start: { } began, End: { } due }
                ? stored with
                {
                    Cancelled = true,
                    End =
                        present < began ? began
                        : present < due ? present
                        : due,
                }
                : Bad($"there is no incident {UserText.Quote(report.IncidentId)} to cancel");
        }

        var start = report.Start
            ?? (stored is { Cancelled: false } && stored.End > present ? stored.Start : null)
            ?? present;
        var end = report.End ?? (report.Start ?? (start > present ? start : present)) + UsualLength;
        return end > start
            ? report with
            {
                Start = start,
                End = end,
            }
            : Bad($"the end must be after the start, {start:yyyy-MM-dd'T'HH:mm:sszzz}");
    }

    /// <summary>A report by its links and its speed, however it gave them; or what is wrong with it.</summary>
    public static Validated<IncidentMessage> Place(IncidentMessage report, RoadNetwork network)
    {
        var sited = report is { Links: null, Cancelled: false } ? IncidentSites.WithLinks(report, network) : report;
        if ((sited.Rejection ?? Fault(sited.Value!, network)) is { } fault)
        {
            return fault;
        }

        var kph = sited.Value is { Cancelled: false, SpeedKph: null, LanesBlocked: { } blocked, Links: { } links }
            ? LaneBlockage.SpeedOn(links.Select(link => network[network.LinkNamed(link)]), blocked, report.Lanes)?.Kph
            : report.SpeedKph;
        return IncidentSites.WithoutSite(sited.Value!) with { SpeedKph = Possible(kph) };
    }

    /// <summary>
    /// What is wrong with a report that names its links, as far as that can be told without the store.
    /// </summary>
    public static Rejection? Fault(IncidentMessage report, RoadNetwork network) =>
        report switch
        {
            { IncidentId.Length: 0 or > UserText.MaxIdLength } => Bad(
                $"incident_id must have 1 to {UserText.MaxIdLength} characters"
            ),
            { Cancelled: true } => null,
            { Links: null or { Count: 0 or > MaxLinks } } => Bad($"links must name 1 to {MaxLinks} links"),
            { SpeedKph: not null and not (>= ReadingValidator.MinKph and <= ReadingValidator.MaxKph) } => Bad(
                $"speed_kph must be from {ReadingValidator.MinKph} to {ReadingValidator.MaxKph}; leave it out "
                    + "for a closure"
            ),
            { LanesBlocked: < 0 or > LaneBlockage.MaxLanes } => Bad(
                $"lanes_blocked must be a whole number from 0 to {LaneBlockage.MaxLanes}, or \"all\""
            ),
            { Lanes: < 1 or > LaneBlockage.MaxLanes } => Bad($"lanes must be from 1 to {LaneBlockage.MaxLanes}"),
            _ when report.LanesBlocked > report.Lanes => Bad("lanes_blocked cannot be more than lanes"),
            { Lanes: not null, LanesBlocked: null, SpeedKph: null } => Bad("lanes needs lanes_blocked beside it"),
            { Feed.Length: 0 or > MaxFeedLength } => Bad($"feed must have 1 to {MaxFeedLength} characters"),
            { Description.Length: > MaxDescriptionLength } => Bad(
                $"description has more than {MaxDescriptionLength} characters"
            ),
            { Start.Year: < 1990 or > 2199 } or { End.Year: < 1990 or > 2199 } => Bad(
                "start and end must be between 1990 and 2199"
            ),
            _ when report.Start >= report.End => Bad("the end must be after the start"),
            _ => report
                .Links.Where(link => link is null || network.FindLink(link) is null)
                .Select(link => new Rejection(Rejection.UnknownLink, $"the network has no link {UserText.Quote(link)}"))
                .FirstOrDefault(),
        };

    /// <summary>Links that have since left the network are passed over.</summary>
    public static Incident FromStored(IncidentMessage stored, RoadNetwork network) =>
        new(
            stored.IncidentId,
            [.. (stored.Links ?? []).Select(network.FindLink).OfType<LinkId>().Distinct()],
            Instant.FromDateTimeOffset(stored.Start.GetValueOrDefault()),
            Instant.FromDateTimeOffset(stored.End.GetValueOrDefault()),
            stored.SpeedKph is { } kph ? new Speed(kph) : null
        )
        {
            Description = stored.Description,
            Cancelled = stored.Cancelled,
            Position = (stored.Lon, stored.Lat) is ({ } east, { } north) ? new GeoPoint(east, north) : null,
            LanesBlocked = stored.LanesBlocked,
            Lanes = stored.Lanes,
            Feed = stored.Feed,
        };

    public static IncidentMessage ToMessage(Incident incident, RoadNetwork network) =>
        new()
        {
            IncidentId = incident.Id,
            Links = [.. incident.Links.Select(link => network[link].Id)],
            SpeedKph = Possible(incident.SpeedCap?.Kph),
            Lon = incident.Position?.Longitude,
            Lat = incident.Position?.Latitude,
            LanesBlocked = incident.LanesBlocked,
            Lanes = incident.Lanes,
            Feed = incident.Feed,
            Start = incident.Start.InLocal(network.TimeZone),
            End = incident.End.InLocal(network.TimeZone),
            Description = incident.Description is { Length: > MaxDescriptionLength } text
                ? Shortened(text, MaxDescriptionLength)
                : incident.Description,
            Cancelled = incident.Cancelled,
        };

    /// <summary>An incident as it is shown: with its roads in words, and a point at which to mark it.</summary>
    public static IncidentMessage InWords(IncidentMessage incident, RoadNetwork network)
    {
        List<LinkId> links = [.. (incident.Links ?? []).Select(network.FindLink).OfType<LinkId>()];
        var middle =
            links is [var first, ..] && network.ShapeOf(first) is [_, ..] shape
                ? LineString.Of(shape.At(shape.Metres() / 2))
                : null;
        return incident with
        {
            Roads = links.Count > 0 ? [.. network.Describe(links).Take(MaxRoads)] : null,
            Lon = incident.Lon ?? middle?[0],
            Lat = incident.Lat ?? middle?[1],
        };
    }

    public static IncidentMessage Shown(Incident incident, RoadNetwork network) =>
        InWords(ToMessage(incident, network), network);

    /// <summary>Cut between characters, since half of one cannot be written as JSON.</summary>
    public static string Shortened(string text, int length) =>
        text.Length <= length ? text : text[..(char.IsHighSurrogate(text[length - 1]) ? length - 1 : length)];

    /// <summary>Whether it is still going on, or yet to come.</summary>
    public static bool IsPending(Incident incident, Instant now) => incident.End > now && incident.End > incident.Start;

    public static BadInputException Refusal(Rejection why) => new($"The incident cannot be used: {why.Detail}.");

    private static double? Possible(double? kph) =>
        kph is { } known ? Math.Clamp(known, ReadingValidator.MinKph, ReadingValidator.MaxKph) : null;

    private static Rejection Bad(string detail) => new(Rejection.BadField, detail);
}
