using System.CommandLine;
using StreamRouting.Cli.Commands;
using StreamRouting.Cli.Planning;
using StreamRouting.Cli.Shell;

using var profile = args is ["route" or "paths", ..] ? StartupProfile.Start(args[0]) : null;
var root = new RootCommand("Live route guidance that weighs how soon against how surely. Start with `streamrouting demo`.")
{
    DemoCommand.Create(),
    ServeCommand.Create(),
    ReplayCommand.Create(),
    RouteCommand.Create(),
    PathsCommand.Create(),
    WatchCommand.Create(),
    ExportCommand.Create(),
    ReliabilityCommand.Create(),
    SensorsCommand.Create(),
    IncidentsCommand.Create(),
    BackupCommands.Backup(),
    BackupCommands.Restore(),
    InspectCommand.Create(),
    NetworkCommand.Create(),
    SolveCommand.Create(),
    BacktestCommand.Create(),
    AssignCommand.Create(),
    SimulateCommand.Create(),
    StudyCommand.Create(),
    EvacuateCommand.Create(),
    EstimateCommand.Create(),
};

return await CommandRunner.RunAsync(root, args);
