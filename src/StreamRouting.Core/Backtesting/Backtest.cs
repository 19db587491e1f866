using System.Collections.Concurrent;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>All that a backtest measured. The trips are in the order in which they were given.</summary>
internal sealed record BacktestResult(
    double Alpha,
    IReadOnlyList<TripResult> Trips,
    IReadOnlyList<ArriveByTrial> Appointments,
    IReadOnlyList<SpeedErrors> SpeedErrors,
    double ObservedShare
);

/// <summary>
/// Drives trips through recorded days with the pipeline's own forecast and router, refitting the model for each day.
/// </summary>
internal sealed record Backtest(RoadNetwork Network, TrafficCalendar Calendar, RecordedDays Days)
{
    public const int MaxTrips = 2_000_000;
    public const int DefaultWindowDays = 55;

    public int WindowDays { get; init; } = DefaultWindowDays;

    /// <summary>What the roads really did, where that is known better than the guidance was told.</summary>
    public RecordedDays? Actual { get; init; }

    public RecordedDrives? Drives { get; init; }

    /// <summary>Each is known from the moment that it starts.</summary>
    public IReadOnlyList<Incident> Incidents { get; init; } = [];

    /// <summary>Is told of each day as it ends, from any thread.</summary>
    public Action<LocalDate>? DayDone { get; init; }

    public BacktestResult Run(IReadOnlyList<BacktestTrip> trips, double alpha, CancellationToken cancellation)
    {
        Profile.CheckAlpha(alpha);
        if (trips.Count is 0 or > MaxTrips)
        {
            throw new BadInputException(
                $"A backtest takes from 1 to {MaxTrips:N0} trips, and there are {trips.Count:N0}."
            );
        }

        var results = trips.Select(trip => new TripResult(trip)).ToList();
        var byDate = results.GroupBy(result => Calendar.DateOf(result.Trip.Depart)).OrderBy(day => day.Key).ToList();
        var inputs = new ModelInputs(Network, Calendar, Days, Incidents, WindowDays) { Drives = Drives };
        var recording = new Recording(Days, Drives) { Incidents = Incidents };

        // Every fit is begun before any run, so that a core with no day left to fit runs the days that are ready.
        var models = byDate.ConvertAll(day => new Lazy<DayModel>(() => DayModel.Fit(inputs, day.Key, cancellation)));
        var measured = new (List<ArriveByTrial> Appointments, List<SpeedErrors> Speeds, double ObservedShare)[
            byDate.Count
        ];
        Parallel.ForEach(
            Partitioner.Create(Enumerable.Range(0, 2 * byDate.Count), EnumerablePartitionerOptions.NoBuffering),
            new ParallelOptions
            {
                MaxDegreeOfParallelism = Environment.ProcessorCount,
                CancellationToken = cancellation,
            },
            job =>
            {
                var day = job % byDate.Count;
                var model = models[job % byDate.Count].Value;
                if (job < byDate.Count)
                {
                    return;
                }

                if (trips[0].Measured is not null)
                {
                    MeasuredRun.Run(model, recording, alpha, byDate[day], cancellation);
                    measured[day] = ([], [], 1);
                }
                else
                {
                    var run = new DayRun(model, recording, Actual ?? Days, alpha);
                    run.Run([.. byDate[day]], cancellation);
                    measured[day] = (run.ArriveByTrials, run.SpeedErrors, run.ObservedShare);
                }

                DayDone?.Invoke(model.Date);
            }
        );
        return new BacktestResult(
            alpha,
            results,
            [.. measured.SelectMany(day => day.Appointments)],
            [.. measured.SelectMany(day => day.Speeds)],
            measured.Average(day => day.ObservedShare)
        );
    }
}
