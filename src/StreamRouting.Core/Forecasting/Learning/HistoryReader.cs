using System.Collections.Concurrent;
using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// Goes through the history once, link by link. It pools every link's usual times, and keeps the past of those to be
/// sampled.
/// </summary>
internal sealed class HistoryReader
{
    // With fewer measured links than this, a constant speed is more likely a trial than a fault.
    private const int LeastLinksToCompare = 20;
    private const double VaryingShare = 0.7;
    private const int LinksAtOnce = 64;

    private readonly ModelInputs inputs;
    private readonly IReadOnlySet<int> sampled;
    private readonly RollupPlan? plan;
    private readonly ConcurrentDictionary<int, SampledDay[]> kept = [];
    private readonly ConcurrentBag<int> flat = [];
    private int varying;

    public HistoryReader(
        ModelInputs inputs,
        IReadOnlyList<LocalDate> stored,
        IReadOnlySet<int> sampled,
        CancellationToken cancellation
    )
    {
        this.inputs = inputs;
        this.sampled = sampled;
        Usual = new ProfileTable(inputs.Network.Links.Length);
        Thin = new ThinHistory(inputs.Network.Links.Length);
        if (stored.Count == 0)
        {
            return;
        }

        plan = new RollupPlan(inputs, stored, sampled);
        if (inputs.Rollups is { } rollups && plan.Keeps is not null)
        {
            rollups.Pool(plan, Use, cancellation);
        }
        else
        {
            foreach (var some in inputs.Days.Read(stored).Where(each => each.Days.Count > 0).Chunk(LinksAtOnce))
            {
                cancellation.ThrowIfCancellationRequested();
                some.AsParallel().ForAll(history => Use(plan.Pool(history)!));
            }
        }

        // A detector that has never varied can be told from a simulated one only by the company that it keeps.
        SpeedsVary = varying >= LeastLinksToCompare && varying >= VaryingShare * (varying + flat.Count);
        var fitted = Enumerable.Range(0, Thin.CanBeFitted ? inputs.Network.Links.Length : 0).Where(Thin.Has);
        foreach (var link in fitted.Concat(SpeedsVary ? flat : []))
        {
            Usual.Set(link, _ => null);
            kept.TryRemove(link, out _);
        }
    }

    /// <summary>It leaves out the thin links, where those can be fitted together.</summary>
    public ProfileTable Usual { get; }

    public ThinHistory Thin { get; }

    /// <summary>Whether this network's speeds are plainly measured, so that one which never moves is stuck.</summary>
    public bool SpeedsVary { get; }

    public static float[] SlownessOf(Link link, double[] paces)
    {
        var slowness = new float[paces.Length];
        var freeSpeed = link.FreeSpeed.MetresPerSecond;
        for (var at = 0; at < paces.Length; at++)
        {
            slowness[at] = MathF.Log((float)(paces[at] * freeSpeed));
        }

        return slowness;
    }

    /// <summary>Those of the newest dates on which a sampled link was observed, oldest first.</summary>
    public List<TrainingDay> TrainingDays() =>
        [
            .. Enumerable
                .Range(0, plan?.TrainingDates.Count ?? 0)
                .Where(at => kept.Any(link => link.Value[at].Slowness is not null))
                .Select(Study),
        ];

    private void Use(PooledLink pooled)
    {
        var link = pooled.Link.Index;
        var rollup = pooled.Rollup;
        Interlocked.Add(ref varying, rollup.Varies ? 1 : 0);
        if (rollup.NeverVaries)
        {
            flat.Add(link);
        }

        Usual.Set(link, kind => rollup.ProfileOn(kind, withFlatDays: !rollup.Varies));
        if (rollup.IsThin)
        {
            Thin.Add(link, rollup.Slots(), plan![plan.Dates[^1]].Weight);
        }

        if (sampled.Contains(link) && Usual.Knows(link) && !Thin.Has(link))
        {
            kept[link] = [.. plan!.TrainingDates.Select(date => Without(date, pooled))];
        }
    }

    // Learning leaves out of the usual times the date that it is about to forecast.
    private SampledDay Without(LocalDate date, PooledLink pooled)
    {
        var rollup = pooled.Rollup;
        var withFlatDays = !rollup.Varies;
        if (pooled.Days.GetValueOrDefault(date) is not { } day)
        {
            return new(rollup.ProfileOn(plan![date].Kind, withFlatDays), null);
        }

        rollup.Add(day, -1, plan!.Folds);
        var usual = rollup.ProfileOn(day.Date.Kind, withFlatDays);
        rollup.Add(day, 1, plan.Folds);
        return new(usual, day.IsFlat && !withFlatDays ? null : day.Slowness);
    }

    private TrainingDay Study(int at)
    {
        var date = plan![plan.TrainingDates[at]];
        var allSeries = new LinkSeries?[inputs.Network.Links.Length];
        var usual = new DailyProfile?[TimeOfWeek.KindCount];
        foreach (var link in sampled)
        {
            var day = kept.GetValueOrDefault(link)?[at];
            Array.Fill(usual, day?.Usual);
            allSeries[link] = new LinkSeries(date.Day.First, date.Moments, usual, day?.Slowness ?? []);
        }

        return new TrainingDay(date.Day, allSeries);
    }

    private readonly record struct SampledDay(DailyProfile? Usual, float[]? Slowness);
}
