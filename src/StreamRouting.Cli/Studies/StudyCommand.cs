using System.CommandLine;
using StreamRouting.Cli.Shell;

namespace StreamRouting.Cli.Studies;

internal static class StudyCommand
{
    public static Command Create()
    {
        var command = Output.Command(
            "study",
            "Look for harmful links, short capacity or the effect of risk.",
            "study braess --network Braess_net.tntp --demand Braess_trips.tntp"
        );
        command.Subcommands.Add(BraessCommand.Create());
        command.Subcommands.Add(CapacityCommand.Create());
        command.Subcommands.Add(RiskCommand.Create());
        return command;
    }
}
