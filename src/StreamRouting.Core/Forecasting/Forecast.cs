using System.Runtime.CompilerServices;
using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// Every link's times from the interval of a departure to the horizon, with incidents laid over them. Its clock counts
/// seconds from the start of that interval. It is immutable, and shares what has not changed with the one before.
/// </summary>
/// <remarks>
/// Only a link with readings, history, a prior or an incident is modelled, and has a row in the arrays here. Any other
/// takes its free-flow time, and costs nothing.
/// </remarks>
internal sealed class Forecast : ILinkTimes
{
    private const int NoRow = -1;

    private static long lastVersion;

    private readonly DayModel model;
    private readonly FiveMinutes now;
    private readonly Drift drift;
    private readonly Incident[] incidents;
    private readonly float[] freeFlow;
    private readonly int[] rowOf;
    private readonly LinkState?[] states;
    private readonly LinkFlow?[] flows;
    private readonly LinkSeries[] allSeries;
    private readonly IntervalTable<float> seconds;
    private readonly IntervalTable<ForecastUncertainty> uncertainties;

    // By row: the forecast that predicted it, by which two forecasts know what they share.
    private readonly long[] versions;
    private readonly LinkIncidents?[] linkIncidents;

    // The series of a link that is not modelled, as its neighbours see it.
    private readonly LinkSeries blank;

    private Forecast(
        Conditions conditions,
        FiveMinutes first,
        int count,
        Incident[] incidents,
        int[] added,
        Forecast? previous
    )
    {
        model = conditions.Model;
        now = FiveMinutes.Containing(conditions.Now);
        this.incidents = incidents;
        freeFlow = Network.FreeFlowSeconds;
        First = first;
        drift = conditions.Drift;
        Calibration = model.Calibration with { Drift = drift.After(first.Start - now.Start) };
        Count = count;

        // New links go last, so that the others keep their rows.
        ModelledLinks =
            previous is not null && added is [] ? previous.ModelledLinks : [.. previous?.ModelledLinks ?? [], .. added];
        rowOf = ModelledLinks == previous?.ModelledLinks ? previous.rowOf : RowsOf(ModelledLinks);
        states = Array.ConvertAll(ModelledLinks, link => Of(conditions.States, link));
        flows = Array.ConvertAll(ModelledLinks, link => Of(conditions.Flows, link));
        blank = previous?.blank ?? BlankSeries();
        allSeries = BuildSeries(previous);
        seconds = new(ModelledLinks.Length, count, previous?.seconds);
        uncertainties = new(ModelledLinks.Length, count, previous?.uncertainties);
        versions = new long[ModelledLinks.Length];
        LeastSeconds = new float[ModelledLinks.Length];
        Predict(previous);
        linkIncidents = new LinkIncidents?[ModelledLinks.Length];
        foreach (var onLink in IncidentMask.ByLink(incidents))
        {
            linkIncidents[rowOf[onLink.Key.Index]] = new LinkIncidents(Network[onLink.Key], onLink, first.Start);
        }
    }

    public RoadNetwork Network => model.Network;

    public Calibration Calibration { get; }

    public RoadNeighbours Neighbours => model.Neighbours;

    public FiveMinutes First { get; }

    public int Count { get; }

    /// <summary>By row: the link's index.</summary>
    public int[] ModelledLinks { get; }

    /// <summary>By row: the least time in any interval.</summary>
    public float[] LeastSeconds { get; }

    private bool IsLive => First - now < DeviationDecay.MaxLead;

    /// <summary>
    /// The forecast for a departure. That is <paramref name="previous"/> itself where nothing that matters has changed.
    /// </summary>
    public static Forecast For(Conditions conditions, Instant depart, int intervals, Forecast? previous = null)
    {
        var first = FiveMinutes.Containing(depart);
        var incidents = conditions.Incidents.Where(incident => incident.End > depart).ToArray();
        if (
            previous?.model != conditions.Model
            || previous.now != FiveMinutes.Containing(conditions.Now)
            || previous.First != first
            || previous.Count != intervals
        )
        {
            previous = null;
        }

        var added = LinksToAdd(conditions, incidents, previous);
        return
            previous is not null
            && added is []
            && previous.incidents.SequenceEqual(incidents)
            && previous.drift == conditions.Drift
            && previous.HasReadingsOf(conditions)
            ? previous
            : new Forecast(conditions, first, intervals, incidents, added, previous);
    }

    public double ClockAt(Instant time) => (time - First.Start).TotalSeconds;

    /// <summary>A link's mean time in each interval, without incidents.</summary>
    public float[] SecondsOf(LinkId link) =>
        rowOf[link.Index] is not NoRow and var row
            ? seconds.Row(row)
            : [.. Enumerable.Repeat(freeFlow[link.Index], Count)];

    public float LeastSecondsOf(LinkId link) =>
        rowOf[link.Index] is not NoRow and var row ? LeastSeconds[row] : freeFlow[link.Index];

    public ForecastUncertainty UncertaintyAt(LinkId link, double clock) =>
        rowOf[link.Index] is not NoRow and var row ? uncertainties[row, IntervalAt(clock)] : DeviationDecay.Unknown;

    public double Exit(LinkId link, double enter) => Exit(new LinkSpan(link), enter);

    /// <summary>
    /// When a vehicle that reaches the turn onto a span leaves the span; infinity where it meets a closure.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Exit(LinkSpan span, double enter)
    {
        var exit = ExitIfOpen(span, enter);
        return incidents.Length > 0 && span.Share > 0 && IsClosed(span.Link, enter, exit)
            ? double.PositiveInfinity
            : exit;
    }

    public double ExitIfOpen(LinkId link, double enter) => ExitIfOpen(new LinkSpan(link), enter);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ExitIfOpen(LinkSpan span, double enter)
    {
        enter += span.TurnSeconds;
        var row = rowOf[span.Link.Index];
        if (row == NoRow)
        {
            return enter + (span.Share * freeFlow[span.Link.Index]);
        }

        return incidents.Length > 0 && linkIncidents[row] is { } disrupted
            ? disrupted.Exit(seconds.Row(row), enter, span.Share)
            : LinkTraversal.Exit(seconds.From(row), enter, span.Share, IntervalTable<float>.BlockRows);
    }

    /// <summary>Whether the link is closed at any moment between two readings of the clock.</summary>
    public bool IsClosed(LinkId link, double from, double to) => IncidentsOn(link)?.Closes(from, to) ?? false;

    /// <summary>Whether a link is sure to have the same times in both.</summary>
    public bool SharesWith(Forecast other, LinkId link) =>
        VersionOf(link) == other.VersionOf(link) && (IncidentsOn(link) ?? other.IncidentsOn(link)) is null;

    private static T? Of<T>(IReadOnlyList<T?> byLink, int link)
        where T : class => link < byLink.Count ? byLink[link] : null;

    private static int[] LinksToAdd(Conditions conditions, Incident[] incidents, Forecast? previous)
    {
        List<int> links = [.. previous is null ? conditions.Model.LinksWithProfiles : []];
        var states = conditions.States as LinkState?[] ?? [.. conditions.States];
        for (var link = 0; link < states.Length; link++)
        {
            if (states[link] is not null && (previous is null || previous.rowOf[link] == NoRow))
            {
                links.Add(link);
            }
        }

        links.AddRange(
            incidents
                .SelectMany(incident => incident.Links, (_, link) => link.Index)
                .Where(link => previous is null || previous.rowOf[link] == NoRow)
        );
        return [.. links.Distinct()];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int IntervalAt(double clock) =>
        double.ConvertToIntegerNative<int>(double.MinNative(clock / FiveMinutes.Seconds, Count - 1));

    private long VersionOf(LinkId link) => rowOf[link.Index] is not NoRow and var row ? versions[row] : 0;

    private LinkIncidents? IncidentsOn(LinkId link) =>
        incidents.Length > 0 && rowOf[link.Index] is not NoRow and var row ? linkIncidents[row] : null;

    private LinkSeries SeriesOf(int link) => rowOf[link] is not NoRow and var row ? allSeries[row] : blank;

    private int[] RowsOf(int[] links)
    {
        var rows = new int[Network.Links.Length];
        Array.Fill(rows, NoRow);
        for (var row = 0; row < links.Length; row++)
        {
            rows[links[row]] = row;
        }

        return rows;
    }

    private bool HasReadingsOf(Conditions conditions)
    {
        for (var row = 0; row < states.Length; row++)
        {
            if (
                !ReferenceEquals(states[row], Of(conditions.States, ModelledLinks[row]))
                || !ReferenceEquals(flows[row], Of(conditions.Flows, ModelledLinks[row]))
            )
            {
                return false;
            }
        }

        return true;
    }

    private LinkSeries BlankSeries()
    {
        var from = IsLive ? now - (LinkState.MaxIntervals - 1) : First;
        var moments = TimeOfWeek.Run(
            model.Calendar,
            from,
            Math.Max(First + Count - from, IsLive ? now + DeviationDecay.MaxLead - from : 0)
        );
        return new LinkSeries(from, moments, new DailyProfile?[TimeOfWeek.KindCount], []);
    }

    private LinkSeries[] BuildSeries(Forecast? previous)
    {
        var laid = new LinkSeries[states.Length];
        for (var row = 0; row < laid.Length; row++)
        {
            laid[row] =
                row < previous?.states.Length && ReferenceEquals(states[row], previous.states[row])
                    ? previous.allSeries[row]
                    : model.SeriesOf(
                        ModelledLinks[row],
                        blank.First,
                        blank.TimesOfWeek,
                        model.SlownessOf(IsLive ? states[row] : null, blank.First)
                    );
        }

        return laid;
    }

    private void Predict(Forecast? previous)
    {
        var version = Interlocked.Increment(ref lastVersion);
        var predictor = model.NewPredictor();
        Span<int> around = stackalloc int[(2 * RoadNeighbours.Reach) + 1];
        Func<int, LinkSeries?> seriesOf = SeriesOf;
        for (var row = 0; row < versions.Length; row++)
        {
            var link = ModelledLinks[row];
            model.Neighbours.Around(link, around);
            var unchanged = row < previous?.versions.Length && ReferenceEquals(flows[row], previous.flows[row]);

            // Only the residual model and the forecast of thin links look at a link's neighbours.
            foreach (
                var near in model.HasResidualModel || model.HasLearntTimes
                    ? around
                    : around.Slice(RoadNeighbours.Reach, 1)
            )
            {
                unchanged = unchanged && (near == RoadNeighbours.None || SeriesOf(near) == previous!.SeriesOf(near));
            }

            if (unchanged)
            {
                versions[row] = previous!.versions[row];
                LeastSeconds[row] = previous.LeastSeconds[row];
                continue;
            }

            var predicted = predictor.Predict(seriesOf, link, now, First, Count);
            if (flows[row] is { } flow && flow.IsCurrentAt(now.Start))
            {
                Nowcast.Apply(Network.Links[link], flow, First, predicted);
            }

            model.Override?.Apply(Network, new LinkId(link), states[row], now, First, predicted);
            seconds.Write(row, predicted.Seconds);
            uncertainties.Write(row, predicted.Uncertainties);
            versions[row] = version;
            LeastSeconds[row] = predicted.Seconds.Min();
        }
    }
}
