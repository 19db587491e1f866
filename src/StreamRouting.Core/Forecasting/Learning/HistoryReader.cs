using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// Reads the stored days once, link by link. It pools every link's usual times, and keeps the past of those to be
/// sampled.
/// </summary>
internal sealed class HistoryReader
{
    // Traffic drifts, so a day counts half as much after four weeks.
    private const float HalfLifeDays = 28;

    // With fewer measured links than this, a constant speed is more likely a trial than a fault.
    private const int LeastLinksToCompare = 20;
    private const double VaryingShare = 0.7;
    private const int LinksAtOnce = 64;

    private readonly ModelInputs inputs;
    private readonly List<WeightedDate> dates;
    private readonly Dictionary<int, ProfileEstimator> kept = [];

    public HistoryReader(
        ModelInputs inputs,
        IReadOnlyList<LocalDate> stored,
        IReadOnlySet<int> sampled,
        CancellationToken cancellation
    )
    {
        this.inputs = inputs;
        dates =
        [
            .. stored
                .Select(inputs.Calendar.Day)
                .Select(day => new WeightedDate(
                    day,
                    TimeOfWeek.Run(inputs.Calendar, day.First, day.Length + DeviationDecay.MaxLead),
                    WeightOf(day.Date, stored[^1])
                )),
        ];
        Usual = new ProfileTable(inputs.Network.Links.Length);
        Thin = new ThinHistory(inputs.Network.Links.Length);
        var mask = new IncidentMask(inputs.Incidents);
        var varying = 0;
        var flat = new List<int>();
        var histories = stored.Count > 0 ? inputs.Days.Read(stored).Where(each => each.Days.Count > 0) : [];
        foreach (
            var (link, past) in histories.Chunk(LinksAtOnce).SelectMany(some => some.AsParallel().Select(Pool).ToList())
        )
        {
            cancellation.ThrowIfCancellationRequested();
            varying += past.Varies ? 1 : 0;
            flat.AddRange(past.NeverVaries ? [link] : []);
            if (sampled.Contains(link) && Usual.Knows(link) && !Thin.Has(link))
            {
                kept[link] = past;
            }
        }

        // A detector that has never varied can be told from a simulated one only by the company that it keeps.
        SpeedsVary = varying >= LeastLinksToCompare && varying >= VaryingShare * (varying + flat.Count);
        var fitted = Enumerable.Range(0, Thin.CanBeFitted ? inputs.Network.Links.Length : 0).Where(Thin.Has);
        foreach (var link in fitted.Concat(SpeedsVary ? flat : []))
        {
            Usual.Set(link, _ => null);
            kept.Remove(link);
        }

        (int Link, ProfileEstimator Past) Pool(LinkHistory history)
        {
            var past = new ProfileEstimator(inputs.Network[history.Link], history, dates, mask);
            Usual.Set(history.Link.Index, kind => past.ProfileOn(kind));
            if (ThinHistory.IsThin(history))
            {
                Thin.Add(history.Link.Index, past, dates);
            }

            return (history.Link.Index, past);
        }
    }

    /// <summary>It leaves out the thin links, where those can be fitted together.</summary>
    public ProfileTable Usual { get; }

    public ThinHistory Thin { get; }

    /// <summary>Whether this network's speeds are plainly measured, so that one which never moves is stuck.</summary>
    public bool SpeedsVary { get; }

    public static float WeightOf(LocalDate date, LocalDate newest) =>
        MathF.Pow(0.5f, Period.DaysBetween(date, newest) / HalfLifeDays);

    public static float[] SlownessOf(Link link, double[] paces) =>
        Array.ConvertAll(paces, pace => MathF.Log((float)(pace * link.FreeSpeed.MetresPerSecond)));

    /// <summary>The newest dates on which a sampled link was observed, oldest first.</summary>
    public List<TrainingDay> TrainingDays(IEnumerable<int> sampled) =>
        [
            .. Enumerable
                .Range(0, dates.Count)
                .Where(date => kept.Values.Any(past => past.SlownessOn(date) is not null))
                .TakeLast(TrainedModel.MaxDays)
                .Select(date => Study(date, sampled)),
        ];

    private TrainingDay Study(int date, IEnumerable<int> sampled)
    {
        var allSeries = new LinkSeries?[inputs.Network.Links.Length];
        var usual = new DailyProfile?[TimeOfWeek.KindCount];
        foreach (var link in sampled)
        {
            var past = kept.GetValueOrDefault(link);
            Array.Fill(usual, past?.ProfileOn(dates[date].Kind, withoutDate: date));
            allSeries[link] = new LinkSeries(
                dates[date].Day.First,
                dates[date].Moments,
                usual,
                past?.SlownessOn(date) ?? []
            );
        }

        return new TrainingDay(dates[date].Day, allSeries);
    }
}
