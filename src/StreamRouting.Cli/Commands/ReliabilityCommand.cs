using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using NodaTime.Extensions;
using StreamRouting.Cli.Replaying;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Reliability;
using StreamRouting.Formats.Corridors;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tables;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Queries;
using StreamRouting.Queries.Reports;

namespace StreamRouting.Cli.Commands;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal static class ReliabilityCommand
{
    private const int LinksShown = 15;

    // Release 0.1.0 wrote the days after this many columns, and later ones follow those.
    private const int FirstColumns = 18;

    private static readonly Option<int?> Year = NumberOption.OptionalWhole(
        "--year",
        "YEAR",
        1990,
        9000,
        "One calendar year, as the federal measures take."
    );

    private static readonly Option<string> Segments = TextOption.One(
        "--segments",
        "FILE",
        "NPMRDS's TMC_Identification.csv, or a table like it. By default the network's segment.csv."
    );

    private static readonly Option<string[]> Trucks = TextOption.Repeated(
        "--trucks",
        "FILE",
        "Speeds or travel times of trucks, for TTTR: a file or a folder; may be repeated."
    );

    private static readonly Option<double> Occupancy = NumberOption.Real(
        "--occupancy",
        "N",
        FederalMeasures.UsualOccupancy,
        1,
        100,
        "Persons a vehicle, on segments that have no factor of their own."
    );

    private static readonly Option<string> Page = OverwriteGuard.ResultOption(
        "--report",
        "Write a self-contained HTML report, with a map."
    );

    private static readonly Option<string> First = TextOption.One(
        "--first-day",
        "DATE",
        "By default the oldest stored or archived, within 400 days of the last."
    );
    private static readonly Option<string> Last = TextOption.One("--last-day", "DATE", "By default the newest stored.");
    private static readonly Option<string> Format = new Option<string>("--format")
    {
        Description = "By default a table of the corridors and the worst links. --json gives GeoJSON.",
    }.AcceptOnlyFromAmong("table", "csv", "geojson");

    public static Command Create()
    {
        var command = Output.Command(
            "reliability",
            "Report LOTTR, TTTR and other indices for links and corridors.",
            "reliability --format csv --network la > reliability.csv"
        );
        command.Add(First, Last, Year, Format, Page, Segments, Occupancy, Trucks, Output.JsonOption);
        ReadingOptions.AddSettingsTo(command);
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var question = QuestionOf(parsed);
        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        using var traffic = new StoredTraffic(session.Store);
        var context = new QueryContext(traffic)
        {
            Corridors = StateOptions.Corridors(parsed, traffic.Network),
            Segments = parsed.GetValue(Segments) is { } path
                ? SegmentFile.Read(path, traffic.Network, Output.Note)
                : StateOptions.Segments(parsed, traffic.Network),
        };
        var inputs = new FederalInputs
        {
            Trucks = ReadTrucks(parsed, session.Store, cancellation),
            Occupancy = parsed.GetValue(Occupancy),
        };
        var report = await question.AnswerAsync(context, inputs, cancellation);
        if (report.Days.Count == 0)
        {
            throw new BadInputException(
                $"The store holds no readings{(question is { FirstDay: null, LastDay: null } ? "" : " on those days")}."
            );
        }

        if (parsed.GetValue(Page) is { } pagePath)
        {
            using var page = UserFile.Create(pagePath);
            ReliabilityPage.Write(page, report, traffic.Network);
        }

        switch (parsed.GetValue(Output.JsonOption) ? "geojson" : parsed.GetValue(Format))
        {
            case "geojson":
                Console.WriteLine(JsonSerializer.Serialize(report, Output.CompactJson));
                break;
            case "csv":
                WriteCsv(report);
                break;
            default:
                WriteTable(report);
                break;
        }
    }

    private static ReliabilityQuestion QuestionOf(ParseResult parsed)
    {
        var question = new ReliabilityQuestion
        {
            FirstDay = parsed.DateOf(First)?.ToDateOnly(),
            LastDay = parsed.DateOf(Last)?.ToDateOnly(),
        };
        return parsed.GetValue(Year) is not { } year ? question
            : question is { FirstDay: null, LastDay: null }
                ? new() { FirstDay = new(year, 1, 1), LastDay = new(year, 12, 31) }
            : throw new BadInputException("Give either --year, or --first-day and --last-day.");
    }

    private static TruckSpeeds? ReadTrucks(ParseResult parsed, Store store, CancellationToken cancellation)
    {
        if (parsed.GetValue(Trucks) is not [_, ..] paths)
        {
            return null;
        }

        var trucks = new TruckSpeeds(store.Network, store.Calendar);
        var tally = new ReplayCounts();
        var wallClock = store.Time.GetCurrentInstant();
        var settings = ReadingOptions.SettingsOf(parsed, store.Network) with { Trucks = true };
        foreach (var file in new ReadingFiles(paths, settings, Output.Note, tally.Reject).Open(cancellation))
        {
            tally.Begin(file.Name);
            var before = tally.Readings;
            foreach (var reading in file.Readings.OfType<DetectorReading>())
            {
                if (trucks.Add(reading, wallClock) is { } rejection)
                {
                    tally.Reject(new RowProblem(file.Name, file.Line, rejection.Reason, rejection.Detail));
                }
                else
                {
                    tally.Accept(reading);
                }
            }

            if (tally.Readings == before)
            {
                throw new BadInputException(
                    ReplayCounts.NoReadings(file.Name, tally.ProblemOfFile ?? "it has no speeds of trucks")
                );
            }
        }

        tally.Warn();
        return trucks;
    }

    // The columns are the GeoJSON's properties, so the two cannot drift apart.
    private static void WriteCsv(ReliabilityReport report)
    {
        var rows = report
            .Features.Select(feature =>
                JsonSerializer.SerializeToElement(feature.Properties, Output.CompactJson).EnumerateObject().ToList()
            )
            .ToList();
        using var text = new StreamWriter(Console.OpenStandardOutput());
        var names = rows[0].ConvertAll(field => field.Name);
        var csv = new CsvOutput(
            text,
            [.. names[..FirstColumns], "first_day", "last_day", "days", .. names[FirstColumns..]]
        );
        foreach (var row in rows)
        {
            row[..FirstColumns].ForEach(Write);
            csv.Text($"{report.Days[0]:O}").Text($"{report.Days[^1]:O}").Number(report.Days.Count);
            row[FirstColumns..].ForEach(Write);
            csv.EndRow();
        }

        void Write(JsonProperty field) =>
            _ = field.Value.ValueKind switch
            {
                JsonValueKind.Number => csv.Number(field.Value.GetDouble()),
                JsonValueKind.True or JsonValueKind.False => csv.Text(field.Value.GetRawText()),
                _ => csv.Text(field.Value.GetString()),
            };
    }

    private static void WriteTable(ReliabilityReport report)
    {
        var kind = report.KindOfRoads();
        var judged = report
            .RowsOf(kind)
            .Where(row => row.Reliable is not null)
            .OrderByDescending(row => row.Lottr)
            .ToList();
        Console.WriteLine($"{report.Days.Count} days from {report.Days[0]:O} to {report.Days[^1]:O}.");
        Console.WriteLine(
            $"{judged.Count(row => row.Reliable == true)} of the {judged.Count} {kind}s with daytime data are "
                + $"reliable, "
                + "with LOTTR below 1.50."
        );
        if (report.Federal is { } federal)
        {
            WriteMeasure("Interstate person-miles that are reliable", federal.Interstate.PercentReliable, "0.0' %'");
            WriteMeasure(
                "Non-Interstate NHS person-miles that are reliable",
                federal.NonInterstateNhs.PercentReliable,
                "0.0' %'"
            );
            WriteMeasure("Truck travel time reliability index", federal.TttrIndex, "0.00");
        }

        Console.WriteLine(
            $"{Environment.NewLine}{"", -36} {"LOTTR 06-10", 11} {"10-16", 6} {"16-20", 6} {"w/end", 6} "
                + $"{"TTTR", 6} {"PTI", 6} {"buffer", 6} {"observed", 8}"
        );
        foreach (var row in report.RowsOf(ReliabilityReport.CorridorKind).Concat(judged.Take(LinksShown)))
        {
            var lottr =
                $"{row.LottrMorning, 11:0.00} {row.LottrMidday, 6:0.00} {row.LottrEvening, 6:0.00} "
                + $"{row.LottrWeekend, 6:0.00}";
            var others =
                $"{row.Tttr, 6:0.00} {row.PlanningTimeIndex, 6:0.00} {row.BufferIndex, 6:0.00} "
                + $"{row.ObservedShare, 8:P0}";
            Console.WriteLine($"{UserText.Printable($"{row.Kind} {row.Id} {row.Name}", 35), -36} {lottr} {others}");
        }

        if (judged.Count > LinksShown)
        {
            Console.WriteLine(
                $"{Environment.NewLine}These are the worst {LinksShown} {kind}s; --format csv gives them all."
            );
        }

        ReliabilityPage.Remarks(report).ToList().ForEach(Console.WriteLine);
    }

    private static void WriteMeasure(string name, double? value, string format) =>
        Console.WriteLine($"{name}: {value?.ToString(format, CultureInfo.InvariantCulture) ?? "no segment has data"}.");
}
