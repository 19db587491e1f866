using System.CommandLine;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Trips;
using StreamRouting.Pipeline.Replaying;
using static StreamRouting.Cli.Reports.BacktestTables;

namespace StreamRouting.Cli.Commands;

internal static class BacktestCommand
{
    private static readonly Option<string> TestFrom = TextOption
        .One("--test-from", "DATE", "The first day to test on, such as 2012-06-04. The days before it are history.")
        .AsRequired();
    private static readonly Option<string> TestTo = TextOption.One(
        "--test-to",
        "DATE",
        "The last day to test on. By default, the last recorded."
    );
    private static readonly Option<string> Trips = TextOption.One(
        "--trips",
        "FILE",
        "A CSV of from,to,depart, and measured_seconds if they were driven. By default, all named places all day."
    );
    private static readonly Option<string> Out = OverwriteGuard.ResultOption(
        "--out",
        "Write a CSV of every trip: its links, its time and its promise."
    );
    private static readonly Option<string> Report = OverwriteGuard.ResultOption(
        "--report",
        "Write a self-contained HTML report with plots."
    );

    private static readonly Option<double> Alpha = NumberOption.Real(
        "--alpha",
        "A",
        Profile.Reliable.Alpha,
        0,
        Profile.MaxAlpha,
        "The weight of the standard deviation: 0 is fastest, 1 is reliable."
    );

    public static Command Create()
    {
        var command = Output.Command(
            "backtest",
            "Drive trips through recorded days, and compare what was promised with what happened.",
            "backtest speeds/*.csv --network la --test-from 2012-06-04 --alpha 0 --report report.html"
        );
        ReadingOptions.AddAsOptionalTo(command);
        StateOptions.AddTo(command);
        command.Add(TestFrom, TestTo, Alpha, Trips, Out, Report, DeploymentOptions.HistoryDays, Output.JsonOption);
        command.SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var alpha = parsed.GetValue(Alpha);
        var from = parsed.DateOf(TestFrom);
        var to = parsed.DateOf(TestTo);

        // As in the pipeline, the day being tested is one of those kept.
        var options = new Pipeline.PipelineOptions
        {
            HistoryDays = parsed.GetValue(DeploymentOptions.HistoryDays),
        }.Checked();
        var window = (options.HistoryDays ?? Pipeline.PipelineOptions.DefaultHistoryDays) - 1;
        var network = NetworkOptions.Network(parsed);
        var calendar = NetworkOptions.Calendar(parsed, network);
        Recording recording;
        if (ReadingOptions.NamesFiles(parsed))
        {
            recording =
                Settings.IsTyped(parsed, StateOptions.Stores[0]) || Settings.IsTyped(parsed, StateOptions.Stores[1])
                    ? throw new BadInputException("Name either files of readings or a store, and not both.")
                    : Record(parsed, network, calendar, cancellation);
        }
        else
        {
            await using var session = StateOptions.MayHoldReadings(parsed)
                ? await StateOptions.OpenAsync(parsed, network, cancellation)
                : throw new BadInputException(
                    "Name the files of readings to test on, or a store with --data-dir or --redis."
                );
            calendar = session.Store.Calendar;
            window = (options.HistoryDays ?? (await session.Store.Metadata.ReadAsync()).HistoryDays) - 1;
            recording = await StoredRecording.ReadAsync(session.Store, from!.Value, to, window, cancellation);
        }

        var dates = recording.Dates.Where(date => date >= from && !(date > to)).ToList();
        if (dates.Count == 0)
        {
            throw new BadInputException(
                $"No test day has readings: they run from "
                    + $"{recording.Dates[0]:uuuu-MM-dd} to {recording.Dates[^1]:uuuu-MM-dd}."
            );
        }

        var trips = parsed.GetValue(Trips) is { } path
            ? TripFile.Read(path, network, dates, Output.Note)
            : StandardTrips.On(network, calendar, dates);

        if (trips[0].Measured is null && recording.Days.Dates.Count == 0)
        {
            throw new BadInputException(
                "Finished trips alone give no link speeds to drive through. "
                    + "Give --trips a file with measured_seconds."
            );
        }

        Output.Note($"{(trips[0].Measured is null ? "Driving" : "Scoring")} {trips.Count:N0} trips.");
        var backtest = new Backtest(network, calendar, recording.Days)
        {
            Drives = recording.Drives,
            Incidents = recording.Incidents,
            WindowDays = window,
            DayDone = date => Output.Note($"{date:uuuu-MM-dd} is done."),
        };
        var result = backtest.Run(trips, alpha, cancellation);
        var summary = new BacktestSummary(result, network, calendar);
        if (parsed.GetValue(Out) is { } csvPath)
        {
            using var csv = UserFile.Create(csvPath);
            TripFile.Write(csv, network, result.Trips);
        }

        if (parsed.GetValue(Report) is { } htmlPath)
        {
            using var html = UserFile.Create(htmlPath);
            HtmlReport.Write(html, summary, network);
        }

        Output.Print(parsed, summary, _ => Print(summary, network));
    }

    private static Recording Record(
        ParseResult parsed,
        RoadNetwork network,
        TrafficCalendar calendar,
        CancellationToken cancellation
    )
    {
        var recorder = new Recorder(network, calendar);
        var leftOut = 0L;
        var firstCause = (string?)null;
        void Reject(string cause)
        {
            leftOut = leftOut + 1;
            firstCause = firstCause ?? cause;
        }
        foreach (
            var file in ReadingOptions.Files(parsed, network, problem => Reject(problem.Detail)).Open(cancellation)
        )
        {
            var used = file.WorkZones is not null || file.MayBeEmpty;
            var fixes = 0L;
            recorder.Incidents.AddRange(file.WorkZones?.Incidents ?? []);
            foreach (var reading in file.Readings)
            {
                var refusal = recorder.Add(reading)?.Detail;
                fixes += reading is ProbeFix ? 1 : 0;
                used |= refusal is null;
                if (refusal is not null)
                {
                    Reject(refusal);
                }
            }

            if (!used)
            {
                throw new BadInputException($"{file.Name} has no usable reading: {firstCause ?? "it is empty"}.");
            }

            if (fixes > 0)
            {
                Output.Note($"Matched the {fixes:N0} fixes of {file.Name}.");
            }

            firstCause = null;
        }

        if (leftOut > 0)
        {
            Output.Warn($"{leftOut:N0} readings were rejected; `streamrouting inspect` says why.");
        }

        return recorder.Finish() is { Dates.Count: > 0 } recording
            ? recording
            : throw new BadInputException("There are no readings to test on.");
    }

    private static void Print(BacktestSummary summary, RoadNetwork network)
    {
        foreach (var table in Tables(summary, network.SpeedUnit))
        {
            var columns = new Columns<string[]>(table.Rows).Text(table.Columns[0], row => row[0]);
            foreach (var (at, heading) in table.Columns.Index().Skip(1))
            {
                columns.Figure(heading, row => row[at]);
            }

            Console.WriteLine(table.Title);
            columns.Print();
            Console.WriteLine(table.Note + Environment.NewLine);
        }

        Console.WriteLine(string.Join(Environment.NewLine, Remarks(summary)));
    }
}
