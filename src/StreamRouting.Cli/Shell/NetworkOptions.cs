using System.CommandLine;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Shell;

/// <summary>The options of every command that works on a network.</summary>
internal static class NetworkOptions
{
    private static readonly Option<string> Holidays = TextOption.One(
        "--holidays",
        "FILE",
        "A file of dates, one a line, or `federal` for the US ones. By default as last set, or those."
    );

    public static Option<string> Folder { get; } =
        TextOption.One("--network", "DIR", "A network folder, or a TNTP file.").Reads(NetworkFolder.FilesRead);

    public static void AddTo(Command command) => command.Add(Folder, Holidays);

    public static RoadNetwork Network(ParseResult parsed) =>
        NetworkIfGiven(parsed)
        ?? throw new BadInputException(
            "Name the network with --network DIR. `streamrouting network import` makes one."
        );

    public static RoadNetwork? NetworkIfGiven(ParseResult parsed) =>
        parsed.GetValue(Folder) is { } path ? NetworkImport.FolderOrTntp(path, Output.Note) : null;

    public static TrafficCalendar Calendar(ParseResult parsed, RoadNetwork network) =>
        HolidayFile.CalendarOf(network.TimeZone, parsed.GetValue(Holidays));
}
