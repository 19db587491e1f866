using NodaTime.Extensions;
using StreamRouting.Core;
using StreamRouting.Core.Drives;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Incidents;
using StreamRouting.Formats.Readings;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Replaying;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Replaying;

/// <summary>
/// Sends the readings of some files to a feed. It judges them too, since only here is a reading's file and line known.
/// </summary>
internal sealed class FilePlayer(
    ReadingFiles files,
    RoadNetwork network,
    ReplayCounts tally,
    TimeProvider wallClock,
    CancellationToken stop
)
{
    private const string TooFarAhead = "too_far_ahead";

    // A file that is sorted by sensor touches every date, and a checkpoint would write them all again.
    private const int MostDatesAtCheckpoint = 31;

    private readonly IEnumerable<ReadingFile> opened = files.Open(stop);
    private readonly TripResolver resolver = new(network);
    private readonly List<string> failures = [];
    private bool hasSnapshot;

    /// <summary>Times real time; null for as fast as the pipeline keeps up.</summary>
    public double? Speed { get; init; }

    /// <summary>Whether being stopped is the normal end, as it is when following a feed.</summary>
    public bool EndsOnStop { get; init; }

    /// <summary>Null where the replay cannot be resumed.</summary>
    public ReplayCheckpoints? Checkpoints { get; set; }

    /// <summary>Null where there is no archive.</summary>
    public ArchiveBackfill? Backfill { get; set; }

    /// <summary>Null where detector readings too must go through the broker.</summary>
    public BulkLoader? Loader { get; set; }

    public ReadingFiles Files => files;

    /// <summary>Cancels the work that comes after playing, unless a stop is what ended the playing.</summary>
    public CancellationToken Stop => EndsOnStop ? CancellationToken.None : stop;

    public async Task PlayAsync(ReadingProducer feed, int historyDays)
    {
        var playing = Task.Factory.StartNew(
            () => Play(feed, historyDays),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await ShowProgressAsync(playing);
        await playing;
    }

    /// <summary>Called last, so that what was good is stored whatever else was bad.</summary>
    public void ThrowIfAnyFileFailed()
    {
        if (failures.Count > 0)
        {
            var others = tally.Readings > 0 ? $" {tally.Readings:N0} other readings were replayed." : "";
            throw new BadInputException(
                failures[0] + (failures.Count > 1 ? $" So too {failures.Count - 1} more files." : "") + others
            );
        }

        if (tally.Readings + tally.Incidents == 0 && !hasSnapshot && !EndsOnStop && Checkpoints?.Resumes != true)
        {
            throw new BadInputException(ReplayCounts.NoReadings(tally.FirstFile ?? "The input", tally.FirstProblem));
        }
    }

    private void Play(ReadingProducer feed, int historyDays)
    {
        var filter = new FutureTimestampFilter<Row>(new TrafficCalendar(network.TimeZone), historyDays, row =>
            Send(row.Reading, feed)
        )
        {
            TrustsFirst = EndsOnStop,
        };
        try
        {
            foreach (var file in opened)
            {
                tally.Begin(file.Name);
                Checkpoints?.Begin(file.Origin);
                if (file.WorkZones is { } works)
                {
                    // A feed of road works says how things stand, so playing it again is not idle.
                    Checkpoints?.Exclude();
                    Report(file.Name, works, feed);
                }
                else
                {
                    Play(file, feed, filter);
                }
            }

            Checkpoints?.End();
        }
        catch (BadInputException error)
        {
            failures.Insert(0, error.Message);
        }
        catch (OperationCanceledException) when (EndsOnStop)
        {
            // The end.
        }

        foreach (var (reading, file, line) in filter.End())
        {
            var time = IsoTime.Format(reading.Time, network.TimeZone);
            tally.Reject(
                new RowProblem(
                    file,
                    line,
                    TooFarAhead,
                    $"{time} is alone, and would put all the rest outside the {historyDays} days of history"
                )
            );
        }

        feed.Flush(Stop);
        Loader?.Flush(Stop);
        Backfill?.FlushAsync().GetAwaiter().GetResult();
    }

    private void Report(string file, WorkZones works, ReadingProducer feed)
    {
        var snapshot = new FeedSnapshot(works.Publisher ?? Path.GetFileName(file), works, network);
        foreach (var report in snapshot.Reports)
        {
            if (IncidentReports.Fault(report, network) is { } fault)
            {
                tally.Reject(
                    new RowProblem(
                        file,
                        1,
                        fault.Reason,
                        $"incident {UserText.Quote(report.IncidentId)}: {fault.Detail}"
                    )
                );
            }
            else
            {
                feed.Send(report, stop);
                tally.Incidents++;
            }
        }

        if (!works.IsBroken)
        {
            feed.Send(snapshot.Listing, stop);
            hasSnapshot = true;
        }
        else if (!EndsOnStop)
        {
            failures.Add($"{file} has no event that can be read.");
        }
    }

    private void Play(ReadingFile file, ReadingProducer feed, FutureTimestampFilter<Row> filter)
    {
        var used = file.MayBeEmpty;
        foreach (var reading in file.Readings)
        {
            stop.ThrowIfCancellationRequested();
            CheckpointIfDue(filter);
            if (Checkpoints?.Next() == false)
            {
                used = true;
                continue;
            }

            if (
                (
                    ReadingValidator.FaultOf(reading, network, wallClock.GetCurrentInstant())
                    ?? (reading is FinishedTrip trip ? resolver.Resolve(trip).Rejection : null)
                ) is
                { } rejection
            )
            {
                tally.Reject(new RowProblem(file.Name, file.Line, rejection.Reason, rejection.Detail));

                // These go too: the rejected topic and detector health should see what a live feed would have shown
                // them.
                Deliver(reading, feed);
            }
            else
            {
                used = true;
                filter.Add(reading.Time, new Row(reading, file.Name, file.Line));
            }
        }

        if (!used && !EndsOnStop)
        {
            Checkpoints?.Exclude();
            failures.Add(
                ReplayCounts.NoReadings(
                    file.Name,
                    tally.ProblemOfFile ?? file.Skipped.Keys.Select(reason => $"it has only {reason}").FirstOrDefault()
                )
            );
        }
    }

    private void Send(Reading reading, ReadingProducer feed)
    {
        tally.Accept(reading);
        if (Speed is { } speed)
        {
            feed.WaitFor(reading.Time, speed, stop);
        }

        Deliver(reading, feed);
    }

    private void Deliver(Reading reading, ReadingProducer feed)
    {
        if (Backfill?.TryTake(reading, wallClock.GetCurrentInstant()) == true)
        {
            return;
        }

        if (Loader is not null && reading is DetectorReading detected)
        {
            Loader.Add(detected, stop);
        }
        else
        {
            feed.Send(reading, stop);
        }
    }

    // The open trails of probes are in memory until the end, so nothing after the first fix can be called stored.
    private void CheckpointIfDue(FutureTimestampFilter<Row> filter)
    {
        if (
            Checkpoints is { IsDue: true }
            && !tally.HasProbes
            && !filter.HoldsAny
            && !(Backfill?.HeldDates > MostDatesAtCheckpoint)
        )
        {
            Backfill?.FlushAsync().GetAwaiter().GetResult();
            Checkpoints.Save();
        }
    }

    private Task ShowProgressAsync(Task playing) =>
        Shell.ProgressBar.ShowAsync(
            playing,
            () => new($"{tally.Readings:N0} readings", files.Progress),
            EndsOnStop ? 600 : 5
        );

    private readonly record struct Row(Reading Reading, string File, long Line);
}
