using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Trips;

/// <summary>The CSV of trips that a backtest reads, and the one that it writes.</summary>
internal static class TripFile
{
    /// <summary>Reads <c>from,to,depart</c>. Every departure must fall on one of <paramref name="dates"/>.</summary>
    public static List<BacktestTrip> Read(string path, RoadNetwork network, IReadOnlyList<LocalDate> dates)
    {
        using var table = Table.Open(path, "from", "to", "depart");
        var from = table.Column("from");
        var to = table.Column("to");
        var depart = table.Column("depart");
        var names = new NetworkNames(network);
        var trips = new List<BacktestTrip>();
        while (table.Next())
        {
            var written = table.Id(depart);
            var trip = new BacktestTrip(names.Node(table, from), names.Node(table, to), TimeOf(written))
            {
                DepartAsGiven = written,
            };
            trips.Add(
                trip.From == trip.To ? throw table.Error("the trip starts where it ends.")
                : trips.Count == Backtest.MaxTrips
                    ? throw table.Error($"a backtest takes at most {Backtest.MaxTrips:N0} trips.")
                : trip
            );
        }

        return trips.Count > 0 ? trips : throw new BadInputException($"{path} has no trips.");

        Instant TimeOf(string text) =>
            !IsoTime.TryParse(text, network.TimeZone, out var time, out var cause) ? throw table.Error($"{cause}.")
            : dates.Contains(time.InZone(network.TimeZone).Date) ? time
            : throw table.Error(
                $"{UserText.Quote(text)} is not on a test day with readings; "
                    + $"those run from {dates[0]:uuuu-MM-dd} to {dates[^1]:uuuu-MM-dd}."
            );
    }

    public static void Write(TextWriter writer, RoadNetwork network, IEnumerable<TripResult> results)
    {
        var csv = new CsvOutput(
            writer,
            "from",
            "to",
            "depart",
            "links",
            "actual_seconds",
            "mean_seconds",
            "p05_seconds",
            "p50_seconds",
            "p95_seconds"
        );
        foreach (var result in results)
        {
            var trip = result.Trip;
            var estimate = result.Estimate;
            csv.Text(network[trip.From].Id)
                .Text(network[trip.To].Id)
                .Text(trip.DepartAsGiven ?? IsoTime.Format(trip.Depart, network.TimeZone))
                .Text(string.Join(' ', result.Links.Select(link => network[link].Id)));
            var actual = result[RoutingMethod.StreamRouting].ActualSeconds;
            foreach (
                var seconds in new[]
                {
                    actual,
                    estimate.MeanSeconds,
                    estimate.P05Seconds,
                    estimate.P50Seconds,
                    estimate.P95Seconds,
                }
            )
            {
                csv.Number(seconds, "0.##");
            }

            csv.EndRow();
        }
    }
}
