using System.CommandLine;
using System.Text.Json;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Formats.Tables;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Queries;
using StreamRouting.Queries.Reports;

namespace StreamRouting.Cli.Commands;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal static class ReliabilityCommand
{
    private const int LinksShown = 15;

    private static readonly Option<string> First = TextOption.One(
        "--first-day",
        "DATE",
        "By default the oldest stored."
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
        command.Add(First, Last, Format, Output.JsonOption);
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var question = new ReliabilityQuestion
        {
            FirstDay = parsed.DateOf(First)?.ToDateOnly(),
            LastDay = parsed.DateOf(Last)?.ToDateOnly(),
        };
        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        using var traffic = new StoredTraffic(session.Store);
        var context = new QueryContext(traffic) { Corridors = StateOptions.Corridors(parsed, traffic.Network) };
        var report = await question.AnswerAsync(context, cancellation);
        if (report.Days.Count == 0)
        {
            throw new BadInputException(
                $"The store holds no readings{(question is { FirstDay: null, LastDay: null } ? "" : " on those days")}."
            );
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

    // The columns are the GeoJSON's properties, so the two cannot drift apart.
    private static void WriteCsv(ReliabilityReport report)
    {
        var rows = report
            .Features.Select(feature =>
                JsonSerializer.SerializeToElement(feature.Properties, Output.CompactJson).EnumerateObject().ToList()
            )
            .ToList();
        using var text = new StreamWriter(Console.OpenStandardOutput());
        var csv = new CsvOutput(text, [.. rows[0].Select(field => field.Name), "first_day", "last_day", "days"]);
        foreach (var row in rows)
        {
            row.ForEach(field =>
                _ = field.Value.ValueKind switch
                {
                    JsonValueKind.Number => csv.Number(field.Value.GetDouble()),
                    JsonValueKind.True or JsonValueKind.False => csv.Text(field.Value.GetRawText()),
                    _ => csv.Text(field.Value.GetString()),
                }
            );
            csv.Text($"{report.Days[0]:O}").Text($"{report.Days[^1]:O}").Number(report.Days.Count).EndRow();
        }
    }

    private static void WriteTable(ReliabilityReport report)
    {
        var byKind = report
            .Features.Select(feature => feature.Properties)
            .ToLookup(row => row.Kind == ReliabilityReport.LinkKind);
        var judged = byKind[true].Where(row => row.Reliable is not null).OrderByDescending(row => row.Lottr).ToList();
        Console.WriteLine($"{report.Days.Count} days from {report.Days[0]:O} to {report.Days[^1]:O}.");
        Console.WriteLine(
            $"{judged.Count(row => row.Reliable == true)} of the {judged.Count} links with daytime data are reliable, "
                + "with LOTTR below 1.50."
        );
        Console.WriteLine(
            $"{Environment.NewLine}{"", -36} {"LOTTR 06-10", 11} {"10-16", 6} {"16-20", 6} {"w/end", 6} "
                + $"{"TTTR", 6} {"PTI", 6} {"buffer", 6}"
        );
        foreach (var row in byKind[false].Concat(judged.Take(LinksShown)))
        {
            var lottr =
                $"{row.LottrMorning, 11:0.00} {row.LottrMidday, 6:0.00} {row.LottrEvening, 6:0.00} "
                + $"{row.LottrWeekend, 6:0.00}";
            var others = $"{row.Tttr, 6:0.00} {row.PlanningTimeIndex, 6:0.00} {row.BufferIndex, 6:0.00}";
            Console.WriteLine($"{UserText.Printable($"{row.Kind} {row.Id} {row.Name}", 35), -36} {lottr} {others}");
        }

        if (judged.Count > LinksShown)
        {
            Console.WriteLine(
                $"{Environment.NewLine}These are the worst {LinksShown} links; --format csv gives them all."
            );
        }
    }
}
