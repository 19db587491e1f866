using NodaTime;
using StreamRouting.Analysis.Estimation;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Inputs;

/// <summary>Who set out, and the counts and trip times that were read of them. Step 0 is the first departure.</summary>
internal sealed class EstimationInputs
{
    /// <summary>
    /// The sd of a reading that states none, as a share of it. It is never below one vehicle, or one step.
    /// </summary>
    public const double UsualError = 0.05;

    private static readonly string[] Depart = ["depart", "departure", "time"];
    private static readonly string[] Seconds = ["seconds", "actual_seconds", "trip_seconds"];
    private static readonly string[] Counted = ["count", "vehicles", "volume"];

    private readonly ReadingSettings settings;
    private readonly RoadNetwork network;
    private readonly NetworkNames names;
    private readonly Action<string> note;
    private readonly List<TimedDemand> departures;
    private readonly Instant start;

    /// <summary>
    /// Reads <c>from,to,depart,vehicles</c>. Rows of one pair and step are one group. A null step is chosen to suit.
    /// </summary>
    public EstimationInputs(string path, ReadingSettings settings, int? step, int maxDelaySeconds, Action<string> note)
    {
        network = settings.Network ?? throw new ArgumentException("An estimate needs a network.", nameof(settings));
        this.settings = settings;
        this.note = note;
        names = new NetworkNames(network);
        var rows = Trips(path, DemandFile.Volume).Where(row => row.Value > 0 && row.From != row.To).ToList();
        start =
            rows.Count > 0
                ? rows.Min(row => row.Time)
                : throw new BadInputException($"{path} has no trips from one node to another.");
        StepSeconds = step
            ?? DefaultStep.For(
                network,
                rows.ConvertAll(row => new TimedPair(row.From, row.To, (row.Time - start).TotalSeconds)),
                maxDelaySeconds
            );
        departures =
        [
            .. rows.GroupBy(
                row => (row.From, row.To, Step: StepOf(row.Time)),
                (key, same) =>
                    new TimedDemand(
                        $"the trips from {UserText.Quote(network[key.From].Id)} to "
                            + $"{UserText.Quote(network[key.To].Id)} "
                            + $"({same.First().Where})",
                        key.From,
                        key.To,
                        key.Step,
                        same.Sum(row => row.Value)
                    )
            ),
        ];
        Roads =
            departures.Count <= TimedRoads.MaxGroups
                ? new TimedRoads(network, departures, StepSeconds, maxDelaySeconds / StepSeconds)
                : throw new BadInputException(
                    $"{path} has {departures.Count:N0} groups of one pair and step; the limit is "
                        + $"{TimedRoads.MaxGroups:N0}."
                );
    }

    public TimedRoads Roads { get; }

    public int StepSeconds { get; }

    /// <summary>
    /// Reads <c>from,to,depart,seconds</c>. The rows of a group are averaged, which makes their error smaller.
    /// </summary>
    public List<Evidence> TripTimes(string path)
    {
        var groups = departures
            .Index()
            .ToDictionary(each => (each.Item.From, each.Item.To, each.Item.Step), each => each.Index);
        return
        [
            .. Trips(path, Seconds)
                .GroupBy(
                    row =>
                        groups.TryGetValue((row.From, row.To, StepOf(row.Time)), out var group)
                            ? group
                            : throw new BadInputException(
                                $"{row.Where}: the demand has no trips of this pair that leave at this time."
                            ),
                    (group, rows) =>
                        new Evidence(
                            $"the trip time from {UserText.Quote(network[rows.First().From].Id)} to "
                                + $"{UserText.Quote(network[rows.First().To].Id)} ({rows.First().Where})",
                            rows.Average(row => row.Value) / StepSeconds,
                            Math.Sqrt(
                                rows.Sum(row => Math.Pow(row.Sd ?? Math.Max(StepSeconds, UsualError * row.Value), 2))
                            )
                                / rows.Count()
                                / StepSeconds,
                            Group: group
                        )
                ),
        ];
    }

    /// <summary>
    /// Reads <c>link_id,start,end,count</c>, or any file of readings with flows, which are averaged over periods.
    /// </summary>
    public List<Evidence> Counts(string path, int periodSteps, CancellationToken cancellation = default)
    {
        var counts = CountsIn(path, periodSteps, cancellation);
        if (counts.Count == 0)
        {
            throw new BadInputException(
                $"{path} has neither rows of link_id, start, end and count, nor flows of the network's sensors."
            );
        }

        var inside = counts.FindAll(count => count.To > 0 && count.From <= Roads.LastStep);
        if (inside.Count < counts.Count && inside.Count > 0)
        {
            note(
                $"{counts.Count - inside.Count:N0} counts of {path} end before the first trip or start after the last, "
                    + "and are left out."
            );
        }

        return inside.Count == 0
            ? throw new BadInputException(
                $"{path} has no count or flow from {Clock(0)} to {Clock(Roads.LastStep)}, when the trips are made."
            )
            : inside.ConvertAll(count => new Evidence(
                $"the count on link {UserText.Quote(network[count.Link].Id)} from {Clock(count.From)} to "
                    + $"{Clock(count.To)} "
                    + $"({count.Where})",
                count.Value,
                count.Sd ?? Math.Max(1, UsualError * count.Value),
                Roads.Count(count.Link, count.From, count.To)
            ));
    }

    private static double? SdOf(Table table, int column) =>
        table.Amount(column) is var sd && sd < 1e-3 ? throw table.Error("sd must be at least 0.001.") : sd;

    private int StepOf(Instant time) =>
        (int)Math.Clamp(Math.Floor(((time - start).TotalSeconds / StepSeconds) + 0.5), -1e8, 1e8);

    private string Clock(int step) =>
        $"{(start + Duration.FromSeconds((long)step * StepSeconds)).InZone(network.TimeZone).TimeOfDay:HH:mm}";

    private IEnumerable<(NodeId From, NodeId To, Instant Time, double Value, double? Sd, string Where)> Trips(
        string path,
        string[] values
    )
    {
        using var table = Table.OpenWith(path, DemandFile.Origin, DemandFile.Destination, Depart, values);
        var from = table.Column(DemandFile.Origin);
        var to = table.Column(DemandFile.Destination);
        var depart = table.Column(Depart);
        var value = table.Column(values);
        var timed = new TimedTable(table, depart, settings, note);
        var sd = table.Column("sd");
        var place = DemandFile.PlacesOf(table, from, network, note);
        while (table.Next())
        {
            yield return (
                place(from),
                place(to),
                timed.Time(depart),
                table.RequiredAmount(value),
                SdOf(table, sd),
                timed.Where
            );
        }
    }

    private List<Count> CountsIn(string path, int periodSteps, CancellationToken cancellation)
    {
        if (!File.Exists(path))
        {
            return [.. Flows(path, null, periodSteps, cancellation)];
        }

        // The header says who reads the file, and a pipe can be read only once.
        using var file = UserFile.Open(path);
        using var copy = file.CanSeek ? null : TemporaryFile.CopyOf(path, file);
        var source = Source.File(copy?.Name ?? path) with { Name = path };
        using var text = FileText.Open(source);
        // One that names no sensor either is a table of counts that lacks its link_id, and is refused as such.
        bool IsOfCounts(Header header) =>
            header.Find(Counted) != Header.Absent
            && (header.Has("link_id") || (header.Has("start", "end") && !header.Has(settings, Field.Sensor)));
        return HeaderSearch.Find(text, IsOfCounts) is null
            ? [.. Flows(path, source, periodSteps, cancellation)]
            : [.. CountRows(text)];
    }

    private IEnumerable<Count> CountRows(TextWindow text)
    {
        using var table = Table.OpenWith(text, ["link_id"], ["start"], ["end"], Counted);
        var link = table.Column("link_id");
        var from = table.Column("start");
        var to = table.Column("end");
        var value = table.Column(Counted);
        var sd = table.Column("sd");
        var timed = new TimedTable(table, from, settings, note);
        while (table.Next())
        {
            var count = new Count(
                names.Link(table, link),
                StepOf(timed.Time(from)),
                StepOf(timed.Time(to)),
                table.RequiredAmount(value),
                SdOf(table, sd),
                timed.Where
            );
            yield return count.To > count.From
                ? count
                : throw table.Error($"end must be at least a step of {StepSeconds} s after start.");
        }
    }

    private IEnumerable<Count> Flows(string path, Source? source, int periodSteps, CancellationToken cancellation)
    {
        var sums = new Dictionary<(Sensor Sensor, int Period), (double Flow, int Readings, string Where)>();
        var unused = 0;
        var files = new ReadingFiles([path], settings, note, _ => unused++);
        foreach (var file in source is null ? files.Open(cancellation) : files.Open(source, cancellation))
        {
            foreach (var reading in file.Readings.OfType<DetectorReading>())
            {
                if (
                    reading.Flow is not (>= 0 and < 1e6)
                    || network.FindSensor(reading.SensorId) is not { Links.Length: > 0 } sensor
                )
                {
                    unused++;
                    continue;
                }

                var key = (sensor, (int)Math.Floor((double)StepOf(reading.Time) / periodSteps));
                var (flow, readings, where) = sums.GetValueOrDefault(key);
                sums[key] = (flow + reading.Flow.Value, readings + 1, where ?? $"{file.Name}, line {file.Line}");
            }
        }

        if (unused > 0)
        {
            note($"{unused:N0} rows of {path} cannot be read, have no flow or name no sensor of the network.");
        }

        return sums.Select(sum => new Count(
            LinkUnder(sum.Key.Sensor),
            sum.Key.Period * periodSteps,
            (sum.Key.Period + 1) * periodSteps,
            sum.Value.Flow / sum.Value.Readings * periodSteps * StepSeconds / 3600,
            null,
            sum.Value.Where
        ));
    }

    // A sensor may lend its speed to several links, but it counts on one.
    private LinkId LinkUnder(Sensor sensor) =>
        sensor.Links.MinBy(link =>
            sensor.Position is { } place && network.ShapeOf(link) is { IsEmpty: false } shape
                ? shape.At(shape.Metres() / 2).MetresTo(place)
                : 0
        );

    private sealed record Count(LinkId Link, int From, int To, double Value, double? Sd, string Where);
}
