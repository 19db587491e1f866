using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Incidents;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Incidents;

/// <summary>A snapshot of a feed as messages: its reports, and then the listing that ends all others.</summary>
internal sealed class FeedSnapshot(string feed, WorkZones works, RoadNetwork network)
{
    private readonly string name = IncidentReports.Shortened(feed, IncidentReports.MaxFeedLength);

    public IEnumerable<IncidentMessage> Reports =>
        works.Incidents.Select(incident => IncidentReports.ToMessage(incident with { Feed = name }, network));

    public FeedSnapshotMessage Listing =>
        new() { Feed = name, Listed = [.. works.Incidents.Select(incident => incident.Id).Union(works.Unreadable)] };
}
