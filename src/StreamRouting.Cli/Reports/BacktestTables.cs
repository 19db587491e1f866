using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Reports;

/// <summary>A backtest's figures in words, for the terminal and the report alike.</summary>
internal static class BacktestTables
{
    public const string Ours = "StreamRouting";

    private const string OverHindsight = "Over hindsight";

    public static string NameOf(RoutingMethod method) =>
        method switch
        {
            RoutingMethod.FreeFlow => "Free flow",
            RoutingMethod.History => "History alone",
            RoutingMethod.Snapshot => "Snapshot",
            RoutingMethod.SnapshotAskingAgain => "Snapshot, asking again",
            RoutingMethod.LinearFade => "One-hour linear fade",
            RoutingMethod.StreamRouting => Ours,
            _ => "Hindsight",
        };

    public static string Percent(double? share, int decimals = 1) =>
        share is { } value ? $"{(100 * value).ToString($"F{decimals}", null)} %" : "-";

    public static IEnumerable<ReportTable> Tables(BacktestSummary summary, SpeedUnit unit) =>
        [Methods(summary.Groups[0]), Groups(summary), .. summary.Measured ? [] : new[] { Speeds(summary, unit) }];

    public static ReportTable Methods(TripGroup group) =>
        new ReportTable(
            $"{NameOf(group)}: {group.Trips:N0}",
            "Error is |promised - actual| / actual. Late is the mean overrun. Inside and width are of the 90 "
                + "% interval; a simple "
                + "method is lent the band that held 90 % of its trips on the other test days.",
            ["Method", "Mean min", "p95 min", OverHindsight, "Error", "Late s", "5 min late", "Inside", "Width"],
            [
                .. group.Methods.Select(score =>
                    new[]
                    {
                        NameOf(score.Method),
                        $"{score.MeanSeconds / 60:F2}",
                        $"{score.P95Seconds / 60:F1}",
                        Percent(score.OverHindsight, 2),
                        Percent(score.Error, 2),
                        $"{score.LateSeconds:F0}",
                        Percent(score.LateShare),
                        Percent(score.Coverage),
                        Percent(score.Width),
                    }
                ),
            ]
        ).WithoutEmptyColumn(OverHindsight);

    public static ReportTable Groups(BacktestSummary summary) =>
        new ReportTable(
            $"{Ours} by kind of trip and by day",
            $"The peak is 06-10 and 15-19. A long trip takes {BacktestSummary.LongTripSeconds / 60} minutes "
                + "or more in free flow.",
            ["Trips", "Count", OverHindsight, "Error", "Snapshot's error", "Inside", "Width"],
            [
                .. from trips in summary.Groups.Skip(1).Concat(summary.Days)
                let ours = trips.Of(RoutingMethod.StreamRouting)
                select new[]
                {
                    NameOf(trips),
                    $"{trips.Trips:N0}",
                    Percent(ours.OverHindsight, 2),
                    Percent(ours.Error, 2),
                    Percent(trips.Of(RoutingMethod.Snapshot).Error, 2),
                    Percent(ours.Coverage),
                    Percent(ours.Width),
                },
            ]
        ).WithoutEmptyColumn(OverHindsight);

    public static ReportTable Speeds(BacktestSummary summary, SpeedUnit unit) =>
        new(
            "Error of link speeds",
            $"The mean absolute error in {unit.Label()}, forecast every half hour of the day and night.",
            ["Method", .. summary.SpeedErrors.Select(score => $"{score.LeadMinutes} min").Distinct()],
            [
                .. summary
                    .SpeedErrors.GroupBy(score => score.Method)
                    .Select(scores =>
                        scores
                            .Select(score => $"{new Speed(score.MeanErrorKph).In(unit):F2}")
                            .Prepend(NameOf(scores.Key))
                            .ToArray()
                    ),
            ]
        );

    /// <summary>What does not fit in a table, a sentence each.</summary>
    public static IEnumerable<string> Remarks(BacktestSummary summary)
    {
        if (summary.ArriveBy is { } by)
        {
            yield return $"Arrive by: of {by.Trips:N0} travellers who left at the latest time "
                + $"for {Percent(by.Confidence, 0)} confidence, "
                + $"{Percent(by.OnTime)} were on time, with {by.MeanSpareSeconds / 60:F1} minutes to spare on average.";
        }

        var gap =
            summary.Deadlines.Sum(point => point.Trips * Math.Abs(point.Promised - point.Observed)) / summary.Trips;
        yield return $"Deadlines: the chance of being on time was {100 * gap:F1} points off, on average.";
        double EndedBy(double level) => summary.Calibration.First(point => point.Promised == level).Observed;
        yield return $"{Percent(EndedBy(0.05))} of trips ended before p05, "
            + $"and {Percent(1 - EndedBy(0.95))} after p95.";
        yield return summary.Measured
            ? "The times are measured. Our promise is p50, and the other methods time the route that we gave."
            : $"Changing guidance brought {summary.TripsWithLoops:N0} drivers "
                + "back to a place that they had passed.";
        if (summary.Measured || summary.CalibratedOnDrivesShare > 0)
        {
            yield return $"{Percent(summary.CalibratedOnDrivesShare)} of promises were calibrated on driven trips.";
        }

        if (summary.CalibratedShare < 1)
        {
            yield return $"{Percent(1 - summary.CalibratedShare)} of promises had too little history to be calibrated.";
        }

        if (summary.ObservedShare < 0.9995)
        {
            yield return $"{Percent(1 - summary.ObservedShare)} of true link speeds were not observed, "
                + "and were filled in.";
        }
    }

    private static string NameOf(TripGroup group) =>
        group.Name switch
        {
            "all" => "All trips",
            "peak" => "In the peak",
            "off_peak" => "Out of the peak",
            "short" => "Short trips",
            "long" => "Long trips",
            var date => date,
        };
}
