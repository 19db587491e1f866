using StreamRouting.Cli.Commands;
using StreamRouting.Cli.Shell;
using StreamRouting.Cli.Studies;

using var profile = args is ["route" or "paths" or "demo", ..] ? StartupProfile.Start(args[0]) : null;
var help = new RootHelp(
    "Live route guidance that weighs how soon against how surely.",
    [
        (DemoCommand.Create(), "Start here: see it guide traffic through a generated city."),
        (NetworkCommand.Create(), "Import or check a road network."),
        (InspectCommand.Create(), "Say how files of readings are understood."),
        (ReplayCommand.Create(), "Run files of readings through the pipeline."),
        (RouteCommand.Create(), "Say which way to go, and how long it will take."),
        (ServeCommand.Create(), "Run the workers and the HTTP gateway with its map."),
        (WatchCommand.Create(), "Print the guidance as it changes."),
        (BacktestCommand.Create(), "Test the promised times against recorded days."),
    ],
    [
        ("Reports", [ExportCommand.Create(), ReliabilityCommand.Create(), SensorsCommand.Create()]),
        ("Operations", [IncidentsCommand.Create(), BackupCommands.Backup(), BackupCommands.Restore()]),
        ("Route choice", [PathsCommand.Create(), SolveCommand.Create()]),
        ("Planning",
            [AssignCommand.Create(), SimulateCommand.Create(), StudyCommand.Create(), EvacuateCommand.Create(), EstimateCommand.Create()]),
    ]);

return await CommandRunner.RunAsync(help.Root(), args);
