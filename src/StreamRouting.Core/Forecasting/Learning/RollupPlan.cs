using System.Collections.Concurrent;
using NodaTime;
using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>A link's sums over all the dates of a model, and those of its days that were read for them.</summary>
internal sealed record PooledLink(LinkId Link, LinkRollup Rollup, IReadOnlyDictionary<LocalDate, ObservedDay> Days);

/// <summary>Decides which days must be read to bring a kept roll-up to the dates of a model, and does so.</summary>
/// <remarks>
/// With ten days or more, each day's fit adds the new day to the kept sums and takes out the oldest, so it reads five
/// days of most links whatever the window. Everything is read again after a correction to an older day, a change of
/// network or holidays, or two days without a fit.
/// </remarks>
internal sealed class RollupPlan
{
    // With fewer dates, reading them all is as quick.
    private const int LeastDates = 10;

    private readonly ModelInputs inputs;
    private readonly IReadOnlySet<int> sampled;
    private readonly IncidentMask mask;
    private readonly DayWeights weights;
    private readonly DateInterval whole;
    private readonly ConcurrentDictionary<LocalDate, WeightedDate> weighted = [];
    private readonly ConcurrentDictionary<(DateInterval, bool), LocalDate[]> toRead = [];

    /// <param name="inputs">The history.</param>
    /// <param name="dates">The model's dates, at least one, oldest first.</param>
    /// <param name="sampled">The links that are learnt from.</param>
    public RollupPlan(ModelInputs inputs, IReadOnlyList<LocalDate> dates, IReadOnlySet<int> sampled)
    {
        this.inputs = inputs;
        this.sampled = sampled;
        Dates = dates;
        Folds = new Folds(dates.Count);
        mask = new IncidentMask(inputs.Incidents);
        weights = DayWeights.From(dates[0]);
        whole = new DateInterval(dates[0], dates[^1]);
        TrainingDates = [.. dates.Intersect(inputs.Days.Dates).TakeLast(TrainedModel.MaxDays)];

        // A day can be taken out only while it and the day before are stored, and the oldest expires tonight. The
        // newest still gets late readings.
        Keeps = dates.Count >= LeastDates ? new DateInterval(dates[2], dates[^2]) : null;
    }

    public IReadOnlyList<LocalDate> Dates { get; }

    public IReadOnlyList<LocalDate> TrainingDates { get; }

    public Folds Folds { get; }

    /// <summary>The dates that a roll-up should be kept for; null where none is worth keeping.</summary>
    public DateInterval? Keeps { get; }

    public WeightedDate this[LocalDate date] => weighted.GetOrAdd(date, _ =>
        {
            var day = inputs.Calendar.Day(date);
            var moments = TimeOfWeek.Run(inputs.Calendar, day.First, day.Length + DeviationDecay.MaxLead);
            return new WeightedDate(day, moments, weights.Of(date));
        });

    /// <summary>Whether starting from a roll-up of these dates reads less than starting from nothing.</summary>
    public bool CanUse(DateInterval span) =>
        Keeps is not null && span.Start > whole.Start && DatesFrom(span, isSampled: false).Length < Dates.Count;

    public IReadOnlyList<LocalDate> DatesToRead(LinkId link, LinkRollup? kept) =>
        kept?.Span is { } span ? DatesFrom(span, sampled.Contains(link.Index)) : Dates;

    /// <summary>Null where the link has turned thin, so that it must be pooled again from nothing.</summary>
    /// <param name="history">The days of <see cref="DatesToRead"/>.</param>
    /// <param name="kept">It is changed.</param>
    /// <param name="keep">Shown the roll-up while it stands at <see cref="Keeps"/>.</param>
    public PooledLink? Pool(LinkHistory history, LinkRollup? kept = null, Action<LinkRollup>? keep = null)
    {
        var span = kept?.Span;
        var days = new Dictionary<LocalDate, ObservedDay>();
        foreach (var (index, cells) in history.Days.Index())
        {
            var date = cells.Day.Date;
            if (span is null || IsUsed(date, span, sampled.Contains(history.Link.Index)))
            {
                var paces = LinkPaces.Of(cells, index > 0 ? history.Days[index - 1] : null, cells.Day.Last);
                mask.Apply(history.Link, cells.Day, paces);
                days[date] = new ObservedDay(inputs.Network[history.Link], this[date], paces, cells);
            }
        }

        var rollup = kept ?? new LinkRollup(weights, hasSlots: days.Values.Sum(day => day.Steadiness) <= 0);
        rollup.Reweigh(weights);
        if (keep is not null && Keeps is not null)
        {
            MoveTo(Keeps);
            keep(rollup);
        }

        MoveTo(whole);
        return rollup is { IsThin: true, HasSlots: false } ? null : new PooledLink(history.Link, rollup, days);

        void MoveTo(DateInterval target)
        {
            foreach (var (date, day) in days)
            {
                if (target.Contains(date) != (span?.Contains(date) ?? false))
                {
                    rollup.Add(day, target.Contains(date) ? 1 : -1, Folds);
                }
            }

            span = target;
        }
    }

    // A detector's health on one day depends on the day before.
    private LocalDate[] DatesFrom(DateInterval span, bool isSampled) =>
        toRead.GetOrAdd((span, isSampled), _ =>
            [
                .. inputs.Days.Dates.Where(date =>
                    date >= whole.Start && (IsUsed(date, span, isSampled) || IsUsed(date.PlusDays(1), span, isSampled))
                ),
            ]
        );

    private bool IsUsed(LocalDate date, DateInterval span, bool isSampled) =>
        span.Contains(date) != whole.Contains(date)
        || span.Contains(date) != Keeps!.Contains(date)
        || (isSampled && TrainingDates is [var first, ..] && date >= first && date <= whole.End);
}
