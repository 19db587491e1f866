using StreamRouting.Core.Alerts;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Benchmarks.Alerts;

/// <summary>
/// The alerts of real days, each judged by the days before it. Nobody has said which of them were incidents.
/// </summary>
internal static class RecordedAlerts
{
    public static void LosAngeles(Workbench bench) => List(bench, "los-angeles", "speeds", days: 5);

    public static void SanFrancisco(Workbench bench) => List(bench, "san-francisco", "fixes", days: 3);

    private static void List(Workbench bench, string city, string readings, int days)
    {
        var network = NetworkFolder.Read(bench.Data($"{city}/network"), _ => { });
        var calendar = new TrafficCalendar(network.TimeZone);
        var recorder = new Recorder(network, calendar);
        var files = new ReadingFiles(
            [bench.Data($"{city}/{readings}")],
            new() { Network = network },
            _ => { },
            _ => { }
        );
        foreach (var reading in files.Open(default).SelectMany(file => file.Readings))
        {
            recorder.Add(reading);
        }

        var recorded = recorder.Finish().Days;
        foreach (var date in recorded.Dates.TakeLast(days))
        {
            var model = DayModel.Fit(new ModelInputs(network, calendar, recorded, [], 55), date, default);
            var day = calendar.Day(date);
            var links = recorded.Read(LinkState.DatesFor(date)).ToAsyncEnumerable();
            var alerts = AlertFinder.ScanAsync(model, links, day.First, day.Last).GetAwaiter().GetResult();
            double Minutes(Alert alert) => ((alert.End ?? day.Last.End) - alert.Start).TotalMinutes;
            Workbench.Report(
                $"{date:uuuu-MM-dd}",
                $"{alerts.Count} alerts, "
                    + $"{alerts.Count(alert => alert.Worst.DelaySeconds >= 300)} of 5 minutes' delay or "
                    + $"more; median length {alerts.Select(Minutes).Order().ElementAtOrDefault(alerts.Count / 2)} min; "
                    + string.Join(
                        ", ",
                        alerts.CountBy(alert => alert.Confirmation).Select(each => $"{each.Value} by {each.Key}")
                    )
            );
            foreach (var alert in alerts.OrderByDescending(alert => alert.Worst.DelaySeconds).Take(3))
            {
                Workbench.Report(
                    $"  {alert.Start.InLocal(network.TimeZone):HH:mm} for {Minutes(alert)} min",
                    $"{alert.Worst.DelaySeconds / 60:F0} min on "
                        + string.Join("; ", network.Describe(alert.Worst.Queue))
                );
            }
        }
    }
}
