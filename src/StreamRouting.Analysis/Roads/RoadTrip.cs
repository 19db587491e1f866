using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Roads;

/// <summary>A departure on a forecast, whose clock then reads <paramref name="Clock"/>.</summary>
/// <param name="Forecast">From the interval of the departure on.</param>
/// <param name="Clock">Seconds into that interval.</param>
/// <param name="Interval">Where that interval stands on the local clock face.</param>
internal sealed record TripStart(Forecast Forecast, double Clock, int Interval);

/// <summary>What a second, a kilometre and a unit of toll cost a traveller.</summary>
internal readonly record struct Prices(double Second = 0, double Km = 0, double Toll = 0);

/// <summary>
/// One trip on real roads, with a time for each link: the forecast for when the link can first be reached or, with no
/// departure, free flow.
/// </summary>
internal sealed class RoadTrip
{
    /// <summary>
    /// How far above the quickest a route's time may be, as a share of it, where history has to be read for it.
    /// </summary>
    public const double DefaultDetour = 1;

    private const double SpareSeconds = 60;
    private const int SamplesWithoutHistory = 60;

    // Between equally cheap routes the quicker wins.
    private const double LeastPriceOfSecond = 1e-9;

    private readonly double[] reach;
    private readonly double[] toGo;
    private double[] scores = [];

    /// <summary>
    /// The corridor holds the routes within the detour, and is widened to hold the cheapest for each aim.
    /// </summary>
    public RoadTrip(
        RoadNetwork network,
        TripGraph roads,
        Vehicle vehicle,
        TripStart? departure,
        double detour,
        params IEnumerable<Prices> aims
    )
    {
        Network = network;
        Roads = roads;
        Vehicle = vehicle;
        Departure = departure;
        var graph = roads.Graph;
        var search = new ShortestPaths(roads.Graph);
        search.From(roads.Origin, SecondsAfter);
        reach = search.Distances.ToArray();
        Seconds = [.. graph.Tails.Select((tail, arc) => SecondsAfter(arc, reach[tail]))];
        LongestSeconds =
            aims.Select(aim => SecondsOfCheapest(aim, search)).Append(reach[roads.Destination] * (1 + detour)).Max()
            + SpareSeconds;
        search.To([roads.Destination], Seconds);
        toGo = search.Distances.ToArray();
    }

    public RoadNetwork Network { get; }

    public TripGraph Roads { get; }

    public Vehicle Vehicle { get; }

    public TripStart? Departure { get; }

    /// <summary>By arc; infinite for one that is closed then, or out of reach.</summary>
    public double[] Seconds { get; }

    /// <summary>The longest route that the corridor holds.</summary>
    public double LongestSeconds { get; }

    /// <summary>The links of the routes within the detour.</summary>
    public IEnumerable<LinkId> Corridor => Roads.Links.Where((_, arc) => IsInCorridor(arc)).Distinct();

    /// <summary>Time, distance in kilometres, and toll.</summary>
    public PathProblem Problem()
    {
        var problem = Roads.With(new LinkData());
        problem.Attributes[PathProblem.Time] = Seconds;
        problem.Attributes["km"] = Array.ConvertAll(Roads.Spans, span => span.MetresIn(Network) / 1000);
        problem.Attributes["toll"] = Array.ConvertAll(Roads.Spans, span => Vehicle.TollOf(Network, span));
        return Departure is null
            ? problem
            : problem with
            {
                Changing = new ChangingTimes(
                    Array.ConvertAll(Roads.Spans, span =>
                        span.TurnSeconds + (span.Share * Departure.Forecast.LeastSecondsOf(span.Link))
                    ),
                    SecondsAfter
                ),

                // A slower route may reach a link after it has closed.
                IsSensible = arcs =>
                    Roads.IsSensible(arcs)
                    && double.IsFinite(arcs.Aggregate(0.0, (spent, arc) => spent + SecondsAfter(arc, spent))),
            };
    }

    /// <summary>How many samples each link has for so many intervals a day.</summary>
    public int SampleCount(AlignedHistory history, int intervals) =>
        history.Days > 0 ? history.Days * intervals
        : Departure is null ? 1
        : SamplesWithoutHistory;

    /// <summary>
    /// By arc, for the corridor: the times of so many intervals from the departure's on, on each past day.
    /// </summary>
    /// <param name="history">Of the corridor.</param>
    /// <param name="intervals">How many.</param>
    /// <param name="live">Whether to fit each link's samples to its forecast.</param>
    public double[]?[] SamplesFrom(AlignedHistory history, int intervals, bool live)
    {
        var count = (long)Enumerable.Range(0, Seconds.Length).Count(IsInCorridor) * SampleCount(history, intervals);
        Method.Require(
            (
                count <= LinkData.MaxSamples,
                $"Links × samples come to {count:N0}, and the limit is {LinkData.MaxSamples:N0}. Narrow the "
                    + "window or the detour."
            )
        );
        return
        [
            .. Roads.Spans.Select(
                (span, arc) =>
                    IsInCorridor(arc)
                        ? SamplesOf(history, span, reach[Roads.Graph.Tails[arc]], ..intervals, live)
                        : null
            ),
        ];
    }

    /// <summary>The live samples of one path, with each link forecast for when that path reaches it.</summary>
    public double[] SamplesAlong(int[] arcs, AlignedHistory history, int intervals)
    {
        var total = new double[SampleCount(history, intervals)];
        var spent = 0.0;
        foreach (var span in arcs.Select(arc => Roads.Spans[arc]))
        {
            Samples.Add(total, SamplesOf(history, span, spent, ..intervals, live: true), total);
            spent += OpenSeconds(span, spent);
        }

        return total;
    }

    /// <summary>
    /// A link's samples for one who has been under way so long. Live ones keep the past days' pattern, which is what
    /// links share, but take the forecast's mean and no more than its spread. With no past days, or for a link that
    /// only a simulation covers, they are the forecast's own quantiles. Any other link without history always takes its
    /// forecast.
    /// </summary>
    public double[] SamplesOf(AlignedHistory history, LinkSpan span, double spent, Range intervals, bool live)
    {
        var first = intervals.Start.Value;
        var count = intervals.End.Value - intervals.Start.Value;
        var forecast = OpenSeconds(span, spent);
        var size = SampleCount(history, count);
        if (Departure is null || forecast == 0)
        {
            return [.. Enumerable.Repeat(forecast, size)];
        }

        var uncertainty = Departure.Forecast.UncertaintyAt(span.Link, Departure.Clock + spent);
        if (history.SamplesOf(span.Link, Departure.Interval + first, count) is not { } samples)
        {
            return history.Days == 0 || uncertainty.Basis == Basis.Simulated
                ? new LogNormal(forecast, uncertainty.Spread).SamplesAt(
                    scores = scores.Length == size ? scores : LogNormal.Scores(size)
                )
                : [.. Enumerable.Repeat(forecast, size)];
        }

        var mean = Samples.Mean(samples);
        var spread = uncertainty.Spread;
        var kept = Samples.Sd(samples) is var sd && sd > spread * mean ? spread * mean / sd : 1;
        return live
            ? Array.ConvertAll(samples, sample => forecast * (1 + (kept * ((sample / mean) - 1))))
            : Array.ConvertAll(samples, sample => span.TurnSeconds + (span.Share * sample));
    }

    /// <summary>A link's time, were it open, for one who has been under way so long.</summary>
    public double OpenSeconds(LinkSpan span, double spent) =>
        double.IsInfinity(spent) ? spent
        : Departure is null
            ? span.TurnSeconds
                + (
                    span.Share
                    * ((Network[span.Link].VolumeDelay?.FreeFlowMinutes * 60) ?? Network[span.Link].FreeFlowSeconds)
                )
        : Departure.Forecast.ExitIfOpen(span, Departure.Clock + spent) - Departure.Clock - spent;

    private double SecondsOfCheapest(Prices aim, ShortestPaths search)
    {
        var costs = Roads.Spans.Select(
            (span, arc) =>
                (Math.Max(aim.Second, LeastPriceOfSecond) * Seconds[arc])
                + (aim.Km * span.MetresIn(Network) / 1000)
                + (aim.Toll * Vehicle.TollOf(Network, span))
        );
        search.From([Roads.Origin], costs.ToArray(), until: Roads.Destination);
        var arcs = search.PathOf(Roads.Destination) ?? [];
        return Math.Max(
            arcs.Sum(arc => Seconds[arc]),
            arcs.Aggregate(0.0, (spent, arc) => spent + OpenSeconds(Roads.Spans[arc], spent))
        );
    }

    private bool IsInCorridor(int arc) =>
        reach[Roads.Graph.Tails[arc]] + Seconds[arc] + toGo[Roads.Graph.Heads[arc]] is var via
        && double.IsFinite(via)
        && via <= LongestSeconds;

    private double SecondsAfter(int arc, double spent) =>
        Departure is null || double.IsInfinity(spent)
            ? OpenSeconds(Roads.Spans[arc], spent)
            : Departure.Forecast.Exit(Roads.Spans[arc], Departure.Clock + spent) - Departure.Clock - spent;
}
