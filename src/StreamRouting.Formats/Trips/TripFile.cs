using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Trips;

/// <summary>The CSV of trips that a backtest reads, and the one that it writes.</summary>
internal static class TripFile
{
    /// <summary>
    /// Reads <c>from,to,depart</c>, where every departure must fall on one of <paramref name="dates"/>. A file with
    /// <c>measured_seconds</c> is a log of real trips: it may have points for ends, and other days, which are left out.
    /// </summary>
    public static List<BacktestTrip> Read(
        string path,
        RoadNetwork network,
        IReadOnlyList<LocalDate> dates,
        Action<string>? note = null
    )
    {
        using var table = Table.OpenWith(path, ["from", "from_lon"], ["to", "to_lon"], ["depart"]);
        var from = new TripEndColumns(table, "from");
        var to = new TripEndColumns(table, "to");
        var depart = table.Column("depart");
        var measured = table.Column(TripEndColumns.Measured);
        var names = new NetworkNames(network);
        var trips = new List<BacktestTrip>();
        var days = $"{dates[0]:uuuu-MM-dd} to {dates[^1]:uuuu-MM-dd}";
        var otherDays = 0;
        while (table.Next())
        {
            var written = table.Id(depart);
            if (!IsoTime.TryParse(written, network.TimeZone, out var time, out var cause))
            {
                throw table.Error($"{cause}.");
            }

            if (!dates.Contains(time.InZone(network.TimeZone).Date))
            {
                otherDays +=
                    measured != Header.Absent
                        ? 1
                        : throw table.Error(
                            $"{UserText.Quote(written)} is not on a test day with readings; those run from {days}."
                        );
                continue;
            }

            var origin = EndAt(from, isOrigin: true);
            var destination = EndAt(to, isOrigin: false);
            var trip = new BacktestTrip(network.NodeOf(origin), network.NodeOf(destination), time)
            {
                DepartAsGiven = written,
                Measured =
                    measured == Header.Absent ? null : new(origin, destination, from.AsGiven, to.AsGiven, Seconds()),
            };
            trips.Add(
                trip.From == trip.To
                && (trip.Measured is null || origin.Approach is not null || from.AsGiven == to.AsGiven)
                    ? throw table.Error("the trip starts where it ends.")
                : trips.Count == Backtest.MaxTrips
                    ? throw table.Error($"a backtest takes at most {Backtest.MaxTrips:N0} trips.")
                : trip
            );
        }

        if (otherDays > 0)
        {
            note?.Invoke($"{otherDays:N0} trips of {path} are not on the test days, {days}, and are left out.");
        }

        return trips.Count > 0
            ? trips
            : throw new BadInputException($"{path} has no trips{(otherDays > 0 ? $" from {days}" : "")}.");

        double Seconds() =>
            table.RequiredAmount(measured) is > 0 and var seconds
                ? seconds
                : throw table.Error($"{TripEndColumns.Measured} must be more than 0.");

        TripEnd EndAt(TripEndColumns columns, bool isOrigin)
        {
            if (!columns.TryRead(out var place))
            {
                throw table.Error($"{columns.Fault}.");
            }

            try
            {
                return place.Point is not { } point ? TripEnd.At(names.Node(table, columns.Node))
                    : isOrigin ? Snapper.Of(network).Origin(new(point))
                    : Snapper.Of(network).Destination(new(point));
            }
            catch (OffNetworkException far)
            {
                throw table.Error(far.Message);
            }
        }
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
            csv.Text(trip.Measured?.FromAsGiven ?? network[trip.From].Id)
                .Text(trip.Measured?.ToAsGiven ?? network[trip.To].Id)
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
