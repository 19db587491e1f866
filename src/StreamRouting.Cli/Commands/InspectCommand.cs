using System.CommandLine;
using NodaTime.Extensions;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Cli.Commands;

internal static class InspectCommand
{
    public static Command Create()
    {
        var command = Output.Command(
            "inspect",
            "Say how files of readings are understood. With a network, also which sensors match it.",
            "inspect d07_text_station_5min_2024_05_01.txt.gz --network la"
        );
        ReadingOptions.AddTo(command);
        command.Add(NetworkOptions.Folder, Output.JsonOption);
        command.SetAction(parsed => Output.Print(parsed, Inspect(parsed), report => report.Print()));
        return command;
    }

    private static InspectReport Inspect(ParseResult parsed)
    {
        var network = NetworkOptions.NetworkIfGiven(parsed);
        var inspection = new Inspection(network, TimeProvider.System.GetCurrentInstant());
        var files = new List<FileSummary>();
        foreach (var file in ReadingOptions.Files(parsed, network, inspection.Reject).Open(CancellationToken.None))
        {
            inspection.Add(file);
            files.Add(FileSummary.Of(file));
        }

        return inspection.Readings > 0 || files.Exists(file => file.WorkZones is not null)
            ? InspectReport.Of(inspection, files, network)
            : throw new BadInputException(WhyNothing(inspection, files));
    }

    private static string WhyNothing(Inspection inspection, List<FileSummary> files)
    {
        var subject =
            files.Count == 1
                ? $"{files[0].Name} ({files[0].Format}) has"
                : $"{files[0].Name} and {files.Count - 1} more files have";
        var causes = inspection
            .Rejected.Select(rows => $"{rows.Count:N0} are rejected as {rows.Cause} ({rows.Examples[0]})")
            .Concat(files[0].Skipped.Select(rows => $"{rows.Value:N0} are {rows.Key}"))
            .DefaultIfEmpty("it has no rows");
        return $"{subject} no reading that can be used: {string.Join("; ", causes)}.";
    }
}
