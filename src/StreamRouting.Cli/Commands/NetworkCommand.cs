using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Matching;
using StreamRouting.Formats.Corridors;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Networks.Lines;
using StreamRouting.Formats.Networks.Pems;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Commands;

internal static class NetworkCommand
{
    private static readonly Argument<string> Source = new Argument<string>("SOURCE")
    {
        Description =
            "OpenStreetMap, GMNS, GeoJSON, a shapefile, a GeoPackage, SUMO, TNTP, PeMS station metadata, "
            + "TMC_Identification.csv or NYC DOT speeds.",
    }.Reads(NetworkFolder.FilesRead);

    private static readonly Argument<string> Folder = new("DIR") { Description = "A network folder, or a TNTP file." };

    private static readonly Option<string> Out = TextOption
        .One("--out", "DIR", "The network folder to write.")
        .AsRequired()
        .Writes(NetworkFolder.FilesWritten, " Name a folder other than the source's.");
    private static readonly Option<string> Zone = TextOption.One(
        "--time-zone",
        "ZONE",
        "The network's IANA time zone."
    );
    private static readonly Option<string> Sensors = TextOption.One(
        "--sensors",
        "FILE",
        "Detectors to snap to links: sensor_id, lat, lon, direction and route; or a PeMS station table."
    );
    private static readonly Option<string> Corrections = TextOption.One(
        "--corrections",
        "FILE",
        "What a PeMS table does not show: action, route, other_route, lat, lon and station."
    );
    private static readonly Option<string> Crs = TextOption.One(
        "--crs",
        "CRS",
        "The EPSG code or PROJ string of projected coordinates."
    );
    private static readonly Option<string> Length = TextOption.One(
        "--length-unit",
        "m|km|ft|mi",
        "The unit of lengths in GMNS or TNTP."
    );
    private static readonly Option<string> Speed = TextOption.One(
        "--speed-unit",
        "mph|kph|m/s|knots",
        "The unit of speeds in GMNS or a layer of lines."
    );

    private static readonly Option<string> Layer = TextOption.One(
        "--layer",
        "NAME",
        "The roads' layer in a GeoPackage, or in a folder or zip of shapefiles."
    );

    private static readonly Option<string[]> Map = TextOption.Repeated(
        "--map",
        "FIELD=ATTRIBUTE",
        "Names an attribute of lines: id, name, class, speed, oneway, lanes, route, from, to or level."
    );

    private static readonly Option<bool> StrictHours = new("--strict-hours")
    {
        Description =
            "Apply every timed closure and turn ban of OpenStreetMap at all hours, not only those that hold "
            + "most of the day.",
    };

    public static Command Create()
    {
        var import = Output.Command(
            "import",
            "Write a network folder from an outside format.",
            "network import monaco.osm.pbf --out monaco --time-zone Europe/Monaco"
        );
        import.Arguments.Add(Source);
        import.Add(Out, Zone, Sensors, Corrections, Crs, Length, Speed, Layer, Map, StrictHours, Output.JsonOption);
        import.SetAction(parsed => Output.Print(parsed, Import(parsed), report => report.Print()));

        var check = Output.Command(
            "check",
            "Report a network's islands, dead ends, bad lengths and observed share.",
            "network check monaco"
        );
        check.Arguments.Add(Folder);
        check.Options.Add(Output.JsonOption);
        check.SetAction(parsed => Output.Print(parsed, Check(parsed), report => report.Print()));

        var command = Output.Command(
            "network",
            "Import or check a road network.",
            "network import d07_text_meta_2024_05_01.txt --out la"
        );
        command.Subcommands.Add(import);
        command.Subcommands.Add(check);
        return command;
    }

    private static NetworkReport Check(ParseResult parsed) =>
        NetworkReport.Of(NetworkImport.FolderOrTntp(parsed.GetRequiredValue(Folder), Output.Note));

    private static NetworkReport Import(ParseResult parsed)
    {
        var settings = new ImportSettings
        {
            TimeZone = ReadingOptions.TimeZoneOf(parsed, Zone),
            LengthUnit = ReadingOptions.Choice(parsed, Length, Units.OfLength),
            SpeedUnit = ReadingOptions.SpeedUnitOf(parsed, Speed),
            Corrections = parsed.GetValue(Corrections) is { } file ? CorrectionFile.Read(file) : [],
            StrictHours = parsed.GetValue(StrictHours),
            Layer = parsed.GetValue(Layer),
            Attributes = RoadAttributes.ParseMap(parsed.GetValue(Map) ?? []),
            Crs =
                parsed.GetValue(Crs) is var crs && (crs is null || Projection.Find(crs) is not null)
                    ? crs
                    : throw new BadInputException(
                        $"--crs {UserText.Quote(crs)} is not known. Give it as a PROJ string of +proj=utm, "
                            + "tmerc or lcc, "
                            + "with decimal numbers and in m, km, ft or us-ft."
                    ),
        };
        var sites = parsed.GetValue(Sensors) is { } path ? SensorFile.Read(path, Output.Note) : null;
        var imported = NetworkImport.Read(parsed.GetRequiredValue(Source), settings, Output.Note);
        var (format, roads) = imported;
        if (settings.Corrections.Count > 0 && format != "pems-meta")
        {
            throw new BadInputException($"--corrections is for a PeMS station table, and the source is {format}.");
        }

        var (network, unplaced) = sites is null ? (roads, []) : new SensorPlacer(roads).Place(sites);
        NetworkFolder.Write(network, parsed.GetRequiredValue(Out));
        InferenceFile.Write(imported.Inferences, parsed.GetRequiredValue(Out));
        if (imported.Segments.Count > 0)
        {
            SegmentFile.Write(imported.Segments, parsed.GetRequiredValue(Out));
        }

        return NetworkReport.Of(network) with
        {
            Format = format,
            UnplacedSensors = unplaced,
            Inferred = imported.Inferences.Count == 0 ? null : [.. imported.Inferences.Select(InferenceReport.Of)],
        };
    }
}
