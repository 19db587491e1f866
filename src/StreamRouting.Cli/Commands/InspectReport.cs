using NodaTime;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Incidents;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Commands;

/// <summary>What is worth keeping of a file once it has been read.</summary>
internal sealed record FileSummary(
    string Name,
    string Format,
    Decision<SpeedUnit>? Unit,
    Decision<DateTimeZone>? Zone,
    IReadOnlyDictionary<string, long> Skipped,
    WorkZones? WorkZones
)
{
    public static FileSummary Of(ReadingFile file) =>
        new(file.Name, file.Format, file.Unit, file.Zone, file.Skipped, file.WorkZones);
}

/// <summary>What <c>inspect</c> prints.</summary>
internal sealed record InspectReport(string Format, int Files, long Readings, long Rejected, int Sensors)
{
    private const int LongestGapsShown = 5;

    /// <summary>How many of the sensors are probe vehicles.</summary>
    public int Vehicles { get; init; }

    /// <summary>How many of the readings are finished trips.</summary>
    public long FinishedTrips { get; init; }

    public int SensorsWithReadings { get; init; }

    public DateTimeOffset? First { get; init; }

    public DateTimeOffset? Last { get; init; }

    public int? StepSeconds { get; init; }

    public long ReadingsWithSpeed { get; init; }

    public double? MeanSpeedKph { get; init; }

    public string? SpeedUnit { get; init; }

    public string? SpeedUnitBasis { get; init; }

    public string? TimeZone { get; init; }

    public string? TimeZoneBasis { get; init; }

    public int Gaps { get; init; }

    public IReadOnlyList<Gap> LongestGaps { get; init; } = [];

    public Dictionary<string, long> RejectedByReason { get; init; } = [];

    /// <summary>The first few rows of each reason, by file and line.</summary>
    public Dictionary<string, IReadOnlyList<string>> RejectedExamples { get; init; } = [];

    public IReadOnlyList<SkippedRows> Skipped { get; init; } = [];

    /// <summary>Null without a network.</summary>
    public SensorMatch? Network { get; init; }

    /// <summary>Null unless a WZDx feed was read.</summary>
    public RoadWorks? WorkZones { get; init; }

    public static InspectReport Of(Inspection seen, IReadOnlyList<FileSummary> files, RoadNetwork? network)
    {
        string? All(Func<FileSummary, string?> part) =>
            string.Join(", ", files.Select(part).OfType<string>().Distinct()) is { Length: > 0 } joined ? joined : null;

        var zone = files.Select(file => file.Zone?.Value).FirstOrDefault(each => each is not null)
            ?? network?.TimeZone
            ?? DateTimeZone.Utc;
        var gaps = seen.Times.Gaps();
        var works = files.Select(file => file.WorkZones).OfType<WorkZones>().ToList();
        return new(
            All(file => file.Format)!,
            files.Count,
            seen.Readings,
            seen.Rejected.Sum(rows => rows.Count),
            seen.Sensors.Count + seen.Vehicles
        )
        {
            Vehicles = seen.Vehicles,
            FinishedTrips = seen.FinishedTrips,
            SensorsWithReadings = seen.SensorsWithReadings + seen.Vehicles,
            First = seen.Times.First?.InLocal(zone),
            Last = seen.Times.Last?.InLocal(zone),
            StepSeconds = seen.Times.UsualStepSeconds,
            ReadingsWithSpeed = seen.Speeds,
            MeanSpeedKph = seen.MeanKph is { } mean ? Math.Round(mean, 3) : null,
            SpeedUnit = All(file => file.Unit?.Value.Code()),
            SpeedUnitBasis = All(file => file.Unit?.Basis),
            TimeZone = All(file => file.Zone?.Value.Id),
            TimeZoneBasis = All(file => file.Zone?.Basis) ?? "every time has its offset",
            Gaps = gaps.Count,
            LongestGaps =
            [
                .. gaps.OrderByDescending(gap => gap.Duration)
                    .Take(LongestGapsShown)
                    .Select(gap => new Gap(gap.Start.InLocal(zone), gap.End.InLocal(zone))),
            ],
            RejectedByReason = seen.Rejected.ToDictionary(rows => rows.Cause, rows => rows.Count),
            RejectedExamples = seen.Rejected.ToDictionary(rows => rows.Cause, rows => rows.Examples),
            Skipped =
            [
                .. files
                    .SelectMany(file => file.Skipped)
                    .GroupBy(rows => rows.Key, (reason, rows) => new SkippedRows(reason, rows.Sum(each => each.Value))),
            ],
            Network = network is null || seen.Sensors.Count == 0 ? null : SensorMatch.Of(seen.Sensors, network),
            WorkZones =
                works.Count == 0
                    ? null
                    : new(
                        works.Sum(feed => feed.Events),
                        network is null ? null : works.Sum(feed => feed.Incidents.Count)
                    ),
        };
    }

    public void Print()
    {
        TextReport.Line("format", Files > 1 ? $"{Format}, in {Files:N0} files" : Format);
        TextReport.Line("trips", FinishedTrips > 0 ? $"{FinishedTrips:N0}" : null);
        TextReport.Line("road works", WorkZones?.ToString());
        if (Readings > 0)
        {
            PrintReadings();
            PrintWhatIsMissing();
        }
    }

    private static string Show(DateTimeOffset? time) => $"{time:yyyy-MM-dd HH:mm:ss zzz}";

    private static string Count(long all, long some, string have) =>
        some < all ? $"{all:N0}, of which {some:N0} {have}" : $"{all:N0}";

    private void PrintReadings()
    {
        var mph = new Speed(MeanSpeedKph ?? 0).In(Core.Networks.SpeedUnit.Mph);
        TextReport.Line("readings", Count(Readings, ReadingsWithSpeed, "have a speed"));
        TextReport.Line(
            Vehicles == Sensors ? "vehicles" : "sensors",
            Count(Sensors, SensorsWithReadings, "have readings")
        );
        TextReport.Line(
            "span",
            $"{Show(First)} to {Show(Last)}" + (StepSeconds is null ? "" : $", usually every {StepSeconds} s")
        );
        TextReport.Line("time zone", TimeZone is null ? TimeZoneBasis : $"{TimeZone} ({TimeZoneBasis})");
        TextReport.Line("unit", SpeedUnit is null ? null : $"{SpeedUnit} ({SpeedUnitBasis})");
        TextReport.Line("mean speed", MeanSpeedKph is null ? null : $"{MeanSpeedKph:0.0} km/h, {mph:0.0} mph");
    }

    private void PrintWhatIsMissing()
    {
        var causes = RejectedByReason.SelectMany(rows =>
            RejectedExamples[rows.Key].Select(example => $"  {example}").Prepend($"{rows.Value:N0} {rows.Key}")
        );
        TextReport.Line("gaps", $"{Gaps:N0}", LongestGaps.Select(gap => $"{Show(gap.From)} to {Show(gap.To)}"));
        TextReport.Line("rejected", $"{Rejected:N0}", causes);
        if (Skipped.Count > 0)
        {
            var reasons = Skipped.Select(rows => $"{rows.Count:N0} {rows.Reason}");
            TextReport.Line("skipped", $"{Skipped.Sum(rows => rows.Count):N0}", reasons);
        }

        if (Network is { } match)
        {
            string[] others = [$"not in the network: {match.Unknown}", $"in the network but not here: {match.Silent}"];
            TextReport.Line("network", $"{match.Matched:N0} sensors match", others);
        }
    }
}

internal sealed record Gap(DateTimeOffset From, DateTimeOffset To);

internal sealed record SkippedRows(string Reason, long Count);

internal sealed record RoadWorks(int Events, int? Incidents)
{
    public override string ToString() =>
        $"{Events:N0} events" + (Incidents is null ? "" : $", of which {Incidents:N0} affect the network");
}

internal sealed record SensorMatch(int Matched, IdList Unknown, IdList Silent)
{
    public static SensorMatch Of(IReadOnlyCollection<string> seen, RoadNetwork network)
    {
        var known = network.Sensors.Select(sensor => sensor.Id).ToList();
        return new(seen.Intersect(known).Count(), IdList.Of(seen.Except(known)), IdList.Of(known.Except(seen)));
    }
}
