using NodaTime;
using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// Learns from vehicles: the times of thinly observed links, what drives took beyond their links' times, and then, from
/// drives that were kept out of both, how far a promise is off.
/// </summary>
/// <remarks>
/// Calibration is cross-validated. History is cut into four parts, by day or with under four days by hour. The links
/// are fitted without each part in turn, and that part's drives are forecast by the fit that did not see them.
/// </remarks>
internal sealed class DriveLearning(
    DayModel plain,
    ModelInputs inputs,
    ThinHistory thin,
    CancellationToken cancellation
)
{
    /// <summary>The most drives that links are fitted to. Beyond it each day gives an even share.</summary>
    public const int MaxDrives = 60_000;

    private const int MaxTrials = 8000;
    private const int MaxTrialDays = 21;

    // Where every link of a drive has times of its own, the correction may be this share as large as where none has.
    private const float LeastPriorScale = 0.15f;

    // Drivers differ by this much whatever the trip, and luck at signals adds this many square seconds a second.
    private const float DriverSd = 0.15f;
    private const float SignalSeconds = 12;

    private readonly IReadOnlyList<LocalDate> dates = inputs.DatesFor(plain.Date);

    private RoadNetwork Network => plain.Network;

    private Grouping[] Groupings => field ??= RoadGroups.Of(Network, plain.Neighbours, link => plain.HasUsualTimes(link)
                ? 2
            : thin.Has(link) ? 1
            : 0);

    public (LearntTimes Times, DriveCalibration? Calibration) Learn()
    {
        var drives = Sample();
        var evidence = new LinkEvidence[Network.Links.Length];
        for (var link = 0; link < evidence.Length; link++)
        {
            evidence[link] = thin.Has(link) ? LinkEvidence.Thin : LinkEvidence.None;
        }

        var times = FitThin(evidence.AsSpan().ContainsAnyExcept(LinkEvidence.None) ? evidence : [], Folds.None);
        if (drives.Count < DriveCalibration.LeastTrials)
        {
            return (times, null);
        }

        // A route that is not known is first taken to be the quickest at free flow, and then the quickest as learnt.
        if (drives.Exists(each => !each.Drive.RouteIsKnown))
        {
            var reroute = Rerouter(Corrected(times, drives));
            drives = drives.ConvertAll(each => each.Drive.RouteIsKnown ? each : reroute(each));
        }

        var tried = Thinned([.. drives.Where(each => each.Date >= drives[^1].Date.PlusDays(-MaxTrialDays))], MaxTrials);
        var fits = Enumerable
            .Range(Folds.None, Folds.Count + 1)
            .AsParallel()
            .AsOrdered()
            .WithCancellation(cancellation)
            .Select(fold =>
            {
                var learnt = Corrected(
                    fold == Folds.None ? times : FitThin(times.Evidence, fold),
                    drives.FindAll(each => each.Fold != fold)
                );
                var model = plain.With(learnt);
                return (
                    Times: learnt,
                    Trials: tried
                        .Where(each => each.Fold == fold)
                        .Select(Rerouter(learnt))
                        .Select(each => (model, each))
                        .ToList()
                );
            })
            .ToList();
        return (fits[0].Times, DriveCalibration.Fit(Try(fits.SelectMany(fit => fit.Trials))));
    }

    private static List<T> Thinned<T>(List<T> all, int most) =>
        [
            .. Enumerable
                .Range(0, Math.Min(most, all.Count))
                .Select(at => all[(int)((long)at * all.Count / Math.Min(most, all.Count))]),
        ];

    // Newest first, so that a day may use what the days after it left of their shares.
    private List<DatedDrive> Sample()
    {
        List<DatedDrive> sample = [];
        var folds = new Folds(dates.Count);
        var withDrives = dates.Intersect(inputs.Drives?.Dates ?? []).ToList();
        foreach (var (left, date) in withDrives.Index().Reverse())
        {
            cancellation.ThrowIfCancellationRequested();
            var day = inputs
                .Drives!.EndedOn(date)
                .OrderBy(drive =>
                    (drive.Depart, drive.Seconds, drive.Links[0].Index, drive.Links[^1].Index, drive.Links.Length)
                )
                .ToList();
            sample.InsertRange(
                0,
                from drive in Thinned(day, (MaxDrives - sample.Count) / (left + 1))
                let moment = TimeOfWeek.Run(plain.Calendar, FiveMinutes.Containing(drive.Middle), 1)[0]
                let leaves = plain.Calendar.DateOf(drive.Depart)
                select new DatedDrive(
                    drive,
                    leaves,
                    moment,
                    folds.Of(leaves, moment.Clock),
                    DayWeights.Relative(date, dates[^1])
                )
            );
        }

        return sample;
    }

    private LearntTimes FitThin(LinkEvidence[] evidence, int withoutFold) =>
        new(
            evidence,
            thin.CanBeFitted
                ? new(
                    LinkRegression.Fit(
                        [.. Groupings.Select(each => each.ForCells())],
                        thin.Means(withoutFold),
                        LinkRegression.ForMeans
                    ),
                    thin.Scatter()
                )
                : null,
            null
        );

    private LearntTimes Corrected(LearntTimes times, List<DatedDrive> drives)
    {
        if (Network.Links.Length > LinkRegression.MaxLinks)
        {
            return times;
        }

        var model = plain.With(times);
        var evidence = times.Evidence is [] ? new LinkEvidence[Network.Links.Length] : [.. times.Evidence];
        var unknown = 0f;
        var all = float.Epsilon;
        var measured = drives.ConvertAll(each =>
        {
            var drive = each.Drive;
            var terms = new TimeTerm[drive.Links.Length];
            var turns = 0.0;
            for (var at = 0; at < terms.Length; at++)
            {
                var link = drive.Links[at].Index;
                var seconds = (float)Math.Max(1e-3, drive.ShareOf(at)) * model.UsualSeconds(link, each.Moment);
                terms[at] = new((link * LinkFactors.Slots) + LinkFactors.SlotOf(each.Moment), seconds);
                turns += DriveForecaster.TurnSecondsOf(Network, drive, at);
                evidence[link] |= LinkEvidence.Driven;
                unknown += plain.HasUsualTimes(link) || thin.Has(link) ? 0 : 1;
                all++;
            }

            var variance = (DriverSd * DriverSd) + (SignalSeconds / drive.Seconds);
            return new MeasuredTime(
                terms,
                (float)turns,
                (float)(drive.Seconds * drive.Share),
                (float)(each.Weight / variance),
                each.Fold
            );
        });
        var scale = float.Lerp(LeastPriorScale, 1, unknown / all);
        return new(evidence, times.Thin, LinkRegression.Fit(Groupings, measured, LinkRegression.ForTrips, scale));
    }

    private Func<DatedDrive, DatedDrive> Rerouter(LearntTimes times)
    {
        var router = new DriveRouter(plain.With(times));
        return each => each with { Drive = router.Quickest(each.Drive) };
    }

    // A promise is made for the quickest route, from what had been observed by then, so each trial is too.
    private List<DriveTrial> Try(IEnumerable<(DayModel Model, DatedDrive Drive)> drives)
    {
        List<DriveTrial> trials = [];
        foreach (var ofDate in drives.GroupBy(each => each.Drive.Date).OrderBy(day => day.Key))
        {
            cancellation.ThrowIfCancellationRequested();
            var day = plain.Calendar.Day(ofDate.Key);
            var wanted = plain.Neighbours.Near(ofDate.SelectMany(each => each.Drive.Drive.Links));
            var observed = (inputs.Days.Dates.Contains(day.Date) ? inputs.Days.Read([day.Date]) : [])
                .Where(history => history.Days.Count > 0 && wanted.Contains(history.Link.Index))
                .ToDictionary(
                    history => history.Link.Index,
                    history =>
                        HistoryReader.SlownessOf(Network[history.Link], LinkPaces.Of(history.Days[0], null, day.Last))
                );
            var moments = TimeOfWeek.Run(plain.Calendar, day.First, day.Length + DeviationDecay.MaxLead);
            var series = new Dictionary<int, LinkSeries>();
            LinkSeries SeriesOf(int link) =>
                series.GetValueOrDefault(link)
                ?? (series[link] = plain.SeriesOf(link, day.First, moments, observed.GetValueOrDefault(link) ?? []));

            foreach (var ofModel in ofDate.GroupBy(each => each.Model, each => each.Drive))
            {
                var forecaster = new DriveForecaster(ofModel.Key, SeriesOf);
                trials.AddRange(
                    ofModel.Select(each => new DriveTrial(
                        forecaster.AtDeparture(each.Drive),
                        each.Drive.Seconds,
                        each.Weight
                    ))
                );
            }
        }

        return trials;
    }

    private sealed record DatedDrive(Drive Drive, LocalDate Date, TimeOfWeek Moment, int Fold, float Weight);
}
