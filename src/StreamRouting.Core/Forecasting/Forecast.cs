using NodaTime;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// Every link's times from the interval of a departure to the horizon, with incidents laid over them. Its clock counts
/// seconds from the start of that interval. It is immutable, and shares what has not changed with the one before.
/// </summary>
internal sealed class Forecast : ILinkTimes
{
    private readonly DayModel model;
    private readonly FiveMinutes now;
    private readonly Incident[] incidents;
    private readonly LinkState?[] states;
    private readonly Track[] tracks;
    private readonly LinkForecast[] links;
    private readonly LinkIncidents?[] linkIncidents;

    private Forecast(Conditions conditions, FiveMinutes first, int count, Incident[] incidents, Forecast? previous)
    {
        (model, now, this.incidents) = (conditions.Model, FiveMinutes.Containing(conditions.Now), incidents);
        (First, Count) = (first, count);
        states = [.. conditions.States];
        Array.Resize(ref states, Network.Links.Length);
        tracks = LayTracks(previous);
        links = Predict(previous);
        linkIncidents = new LinkIncidents?[links.Length];
        foreach (var onLink in IncidentMask.ByLink(incidents))
        {
            linkIncidents[onLink.Key.Index] = new LinkIncidents(Network[onLink.Key], onLink, first.Start);
        }
    }

    public RoadNetwork Network => model.Network;

    public Calibration Calibration => model.Calibration;

    public FiveMinutes First { get; }

    public int Count { get; }

    public LinkForecast this[LinkId link] => links[link.Index];

    /// <summary>
    /// The forecast for a departure. That is <paramref name="previous"/> itself where nothing that matters has changed.
    /// </summary>
    public static Forecast For(Conditions conditions, Instant depart, int intervals, Forecast? previous = null)
    {
        var first = FiveMinutes.Containing(depart);
        var incidents = conditions.Incidents.Where(incident => incident.End > depart).ToArray();
        var comparable = previous is not null
            && (previous.model, previous.now, previous.First, previous.Count)
                == (conditions.Model, FiveMinutes.Containing(conditions.Now), first, intervals);
        return comparable && previous!.incidents.SequenceEqual(incidents) && previous.HasStates(conditions.States)
            ? previous
            : new Forecast(conditions, first, intervals, incidents, comparable ? previous : null);
    }

    public double ClockAt(Instant time) => (time - First.Start).TotalSeconds;

    public double Exit(LinkId link, double enter)
    {
        var exit = ExitIfOpen(link, enter);
        return IsClosed(link, enter, exit) ? double.PositiveInfinity : exit;
    }

    public double ExitIfOpen(LinkId link, double enter) =>
        linkIncidents[link.Index]?.Exit(links[link.Index].Seconds, enter) ?? LinkTraversal.Exit(links[link.Index].Seconds, enter);

    /// <summary>Whether the link is closed at any moment between two readings of the clock.</summary>
    public bool IsClosed(LinkId link, double from, double to) => linkIncidents[link.Index]?.Closes(from, to) ?? false;

    /// <summary>Whether a link is sure to have the same times in both.</summary>
    public bool SharesWith(Forecast other, LinkId link) =>
        ReferenceEquals(links[link.Index], other.links[link.Index])
            && (linkIncidents[link.Index] ?? other.linkIncidents[link.Index]) is null;

    private bool HasStates(IReadOnlyList<LinkState?> others)
    {
        for (var link = 0; link < states.Length; link++)
        {
            if (!ReferenceEquals(states[link], link < others.Count ? others[link] : null))
            {
                return false;
            }
        }

        return true;
    }

    private Track[] LayTracks(Forecast? previous)
    {
        var live = First - now < DeviationDecay.MaxLead;
        var from = live ? now - (LinkState.MaxIntervals - 1) : First;
        var moments = previous?.tracks.FirstOrDefault()?.Moments
            ?? Moment.Run(model.Calendar, from, Math.Max(First + Count - from, live ? now + DeviationDecay.MaxLead - from : 0));
        var laid = new Track[states.Length];
        for (var link = 0; link < laid.Length; link++)
        {
            laid[link] = previous is not null && ReferenceEquals(states[link], previous.states[link])
                ? previous.tracks[link]
                : model.TrackOf(link, from, moments, live ? Slowness(link, from) : []);
        }

        return laid;
    }

    private float[] Slowness(int link, FiveMinutes from)
    {
        if (states[link] is not { } state || model.LooksStuck(state))
        {
            return [];
        }

        var slowness = new float[LinkState.MaxIntervals];
        var (offset, free) = (from - state.Newest + state.Seconds.Length - 1, (float)Network.Links[link].FreeFlowSeconds);
        for (var at = 0; at < slowness.Length; at++)
        {
            var seconds = (uint)(at + offset) < state.Seconds.Length ? state.Seconds[at + offset] : float.NaN;
            slowness[at] = seconds is > 0 and < float.PositiveInfinity ? MathF.Log(seconds / free) : float.NaN;
        }

        return slowness;
    }

    private LinkForecast[] Predict(Forecast? previous)
    {
        var predicted = new LinkForecast[tracks.Length];
        var predictor = model.NewPredictor();
        Span<int> road = stackalloc int[(2 * RoadNeighbours.Reach) + 1];
        for (var link = 0; link < predicted.Length; link++)
        {
            model.Neighbours.Around(link, road);
            var unchanged = previous is not null;
            foreach (var near in road)
            {
                unchanged = unchanged && (near == RoadNeighbours.None || tracks[near] == previous!.tracks[near]);
            }

            predicted[link] = unchanged ? previous!.links[link] : predictor.Predict(tracks, link, now, First, Count);
            if (!unchanged)
            {
                model.Override?.Apply(Network, new LinkId(link), states[link], now, First, predicted[link]);
            }
        }

        return predicted;
    }
}
