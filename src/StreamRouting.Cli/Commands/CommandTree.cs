using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Cli.Studies;

namespace StreamRouting.Cli.Commands;

/// <summary>Every command of the tool, in the order of its help.</summary>
internal static class CommandTree
{
    public static RootCommand Root() =>
        new RootHelp(
            "Live route guidance that weighs how soon against how surely.",
            [
                new(DemoCommand.Create(), "Start here: see it guide traffic through a generated city."),
                new(NetworkCommand.Create(), "Import or check a road network."),
                new(InspectCommand.Create(), "Say how files of readings are understood."),
                new(ReplayCommand.Create(), "Run files of readings through the pipeline."),
                new(RouteCommand.Create(), "Say which way to go, and how long it will take."),
                new(ServeCommand.Create(), "Run the workers and the HTTP gateway with its map."),
                new(WatchCommand.Create(), "Print the guidance as it changes."),
                new(BacktestCommand.Create(), "Test the promised times against recorded days."),
            ],
            [
                new("Reports", [ExportCommand.Create(), ReliabilityCommand.Create(), SensorsCommand.Create()]),
                new(
                    "Operations",
                    [
                        DoctorCommand.Create(),
                        IncidentsCommand.Create(),
                        BackupCommands.Backup(),
                        BackupCommands.Restore(),
                        RepairCommand.Create(),
                    ]
                ),
                new("Route choice", [PlacesCommand.Create(), PathsCommand.Create(), SolveCommand.Create()]),
                new(
                    "Planning",
                    [
                        AssignCommand.Create(),
                        SimulateCommand.Create(),
                        StudyCommand.Create(),
                        EvacuateCommand.Create(),
                        EstimateCommand.Create(),
                    ]
                ),
            ]
        ).Root();
}
