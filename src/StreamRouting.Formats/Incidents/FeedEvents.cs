using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Incidents;

/// <summary>One snapshot of a feed of road works or situations.</summary>
/// <param name="Events">How many events it lists.</param>
/// <param name="Incidents">Those that close or slow a link of the network.</param>
internal sealed record WorkZones(int Events, IReadOnlyList<Incident> Incidents)
{
    /// <summary>Who publishes the feed, where it says.</summary>
    public string? Publisher { get; init; }

    public Instant? PublishedAt { get; init; }

    /// <summary>
    /// The ids of the events that could not be read. What an earlier snapshot said of them still holds.
    /// </summary>
    public IReadOnlyList<string> Unreadable { get; init; } = [];

    /// <summary>Whether it lists events and none could be read, so that it is no evidence that any has ended.</summary>
    public bool IsBroken { get; init; }
}

/// <summary>Gathers a snapshot's events as incidents, and counts those that are left out by their reason.</summary>
/// <param name="name">The file or address.</param>
/// <param name="network">Without one the events are only counted.</param>
/// <param name="unit">What the format calls an event, for pointing at one.</param>
internal sealed class FeedEvents(string name, RoadNetwork? network, string unit)
{
    /// <summary>The most names of an event's road that are read.</summary>
    public const int MaxRoads = 10;

    public const string Incomplete = "lack an id, a start and an end in that order, or a place";
    public const string Over = "are over or called off";

    private readonly List<Incident> incidents = [];
    private readonly List<string> unreadable = [];
    private readonly List<(long Place, string Reason)> leftOut = [];
    private int count;
    private int broken;

    /// <summary>Counts an event that is sound, and is no incident.</summary>
    public void Skip(long place, string reason)
    {
        count++;
        leftOut.Add((place, reason));
    }

    public void Unreadable(long place, string? id, string reason)
    {
        Skip(place, reason);
        broken++;
        unreadable.AddRange(id is { Length: > 0 and <= UserText.MaxIdLength } ? [id] : []);
    }

    /// <summary>An event with several periods is an incident for each, with the period's start after its id.</summary>
    public void Add(long place, FeedEvent read)
    {
        if (network is null)
        {
            count++;
        }
        else if (read.Effect.IsNone)
        {
            Skip(place, "neither close a lane nor lower the speed limit");
        }
        else if (read.Sites.SelectMany(site => IncidentPlacer.Of(network).Place(site).Links).ToList() is [_, ..] links)
        {
            count++;
            incidents.AddRange(
                read.Periods.Select(period =>
                    read.Effect.On(network, read.IdOf(period), [.. links.Distinct()], period) with
                    {
                        Description = read.Description,
                    }
                )
            );
        }
        else
        {
            Skip(place, "lie on no link of the network that fits their road and direction");
        }
    }

    public WorkZones Finish(string? publisher, Instant? publishedAt, Action<string> note)
    {
        foreach (var alike in network is null ? [] : leftOut.GroupBy(each => each.Reason, each => each.Place))
        {
            note($"{name}: {alike.Count():N0} of {count:N0} events {alike.Key} (first: {unit} {alike.First()}).");
        }

        return new WorkZones(count, incidents)
        {
            Publisher = string.IsNullOrWhiteSpace(publisher) ? null : publisher,
            PublishedAt = publishedAt,
            Unreadable = unreadable,
            IsBroken = count > 0 && broken == count,
        };
    }
}

/// <summary>An event that has been read, and not yet placed.</summary>
internal sealed record FeedEvent(string Id, List<IncidentSite> Sites, List<Interval> Periods, EventEffect Effect)
{
    /// <summary>Parts an event's id from the start of one of its periods.</summary>
    public const char PeriodMark = '#';

    public string? Description { get; init; }

    /// <summary>Whether it has a schedule, so that how many periods it has depends on when it is read.</summary>
    public bool IsScheduled { get; init; }

    public string IdOf(Interval period) =>
        IsScheduled ? FormattableString.Invariant($"{Id}{PeriodMark}{period.Start:uuuuMMdd'T'HHmm'Z'}") : Id;
}
