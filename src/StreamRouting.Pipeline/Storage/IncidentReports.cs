using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core;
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
        if (Fault(report, network) is { } fault)
        {
            return fault;
        }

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

    /// <summary>What is wrong with a report, as far as that can be told without the store.</summary>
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
        };

    public static IncidentMessage ToMessage(Incident incident, RoadNetwork network) =>
        new()
        {
            IncidentId = incident.Id,
            Links = [.. incident.Links.Select(link => network[link].Id)],
            SpeedKph = incident.SpeedCap?.Kph,
            Start = incident.Start.InLocal(network.TimeZone),
            End = incident.End.InLocal(network.TimeZone),
            Description = incident.Description is { Length: > MaxDescriptionLength } text
                ? text[..MaxDescriptionLength]
                : incident.Description,
            Cancelled = incident.Cancelled,
        };

    /// <summary>Whether it is still going on, or yet to come.</summary>
    public static bool IsPending(Incident incident, Instant now) => incident.End > now && incident.End > incident.Start;

    public static BadInputException Refusal(Rejection why) => new($"The incident cannot be used: {why.Detail}.");

    private static Rejection Bad(string detail) => new(Rejection.BadField, detail);
}
