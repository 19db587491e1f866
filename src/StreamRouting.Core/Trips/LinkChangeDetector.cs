using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Trips;

/// <summary>The most by which a link has become slower, and quicker, for some time of entering it.</summary>
internal readonly record struct LinkChange(LinkId Link, double SlowerSeconds, double QuickerSeconds);

/// <summary>What has changed enough to matter to a trip.</summary>
internal sealed record LinkChanges
{
    public List<LinkChange> Times { get; } = [];

    /// <summary>Links with a new or revised incident.</summary>
    public HashSet<LinkId> Restricted { get; } = [];

    /// <summary>Links that have lost an incident or become much quicker, and may draw trips from afar.</summary>
    public HashSet<LinkId> Eased { get; } = [];
}

/// <summary>
/// Tells the changes of link times from their noise. Each link is compared with its times when it was last reported, so
/// a slow drift is reported too.
/// </summary>
internal sealed class LinkChangeDetector(RoadNetwork network)
{
    private const double DeadbandShare = 0.1;
    private const double DeadbandSeconds = 1;
    private const double EasedShare = 0.25;
    private const double EasedSeconds = 10;

    private static readonly double[] LeadSeconds = [0, 600, 1800, 3600];

    private readonly Dictionary<int, Reported> reported = [];
    private HashSet<Restriction> restrictions = [];
    private Forecast? previous;

    public LinkChanges Next(Conditions conditions, Forecast forecast)
    {
        var changes = new LinkChanges();
        HashSet<Restriction> present =
        [
            .. from incident in conditions.Incidents
            where incident.End > conditions.Now
            from link in incident.Links
            select new Restriction(link, incident.Start, incident.End, incident.SpeedCap),
        ];
        changes.Restricted.UnionWith(present.Except(restrictions).Select(each => each.Link));
        changes.Eased.UnionWith(restrictions.Except(present).Select(each => each.Link));
        restrictions = present;

        // A link that is no longer modelled has gone back to free flow.
        var links =
            previous is null || previous.ModelledLinks == forecast.ModelledLinks
                ? forecast.ModelledLinks
                : forecast.ModelledLinks.Union(previous.ModelledLinks);
        var clock = forecast.ClockAt(conditions.Now);
        foreach (var link in links)
        {
            if (previous is null || !forecast.SharesWith(previous, new LinkId(link)))
            {
                Compare(new LinkId(link), forecast, clock, changes);
            }
        }

        previous = forecast;
        return changes;
    }

    private void Compare(LinkId link, Forecast forecast, double clock, LinkChanges changes)
    {
        if (!reported.TryGetValue(link.Index, out var last))
        {
            reported[link.Index] = last = new Reported(network.FreeFlowSeconds[link.Index]);
        }

        Span<double> seconds = stackalloc double[LeadSeconds.Length];
        var slower = 0.0;
        var quicker = 0.0;
        var matters = false;
        for (var lead = 0; lead < seconds.Length; lead++)
        {
            var enter = clock + LeadSeconds[lead];
            seconds[lead] = forecast.ExitIfOpen(link, enter) - enter;
            var change = seconds[lead] - last.Seconds[lead];
            slower = Math.Max(slower, change);
            quicker = Math.Max(quicker, -change);
            matters |= Math.Abs(change) > Math.Max(DeadbandSeconds, DeadbandShare * last.Seconds[lead]);
        }

        if (!matters)
        {
            return;
        }

        seconds.CopyTo(last.Seconds);
        changes.Times.Add(new LinkChange(link, slower, quicker));
        var hasEased = last.PeakSeconds - seconds[0] > Math.Max(EasedSeconds, EasedShare * last.PeakSeconds);
        last.PeakSeconds = hasEased ? seconds[0] : Math.Max(last.PeakSeconds, seconds[0]);
        if (hasEased)
        {
            changes.Eased.Add(link);
        }
    }

    private sealed record Restriction(LinkId Link, Instant Start, Instant End, Speed? SpeedCap);

    private sealed class Reported(double freeFlowSeconds)
    {
        public double[] Seconds { get; } = [.. LeadSeconds.Select(_ => freeFlowSeconds)];

        /// <summary>Its greatest present time since it last eased.</summary>
        public double PeakSeconds { get; set; } = freeFlowSeconds;
    }
}
