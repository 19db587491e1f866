using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Cli.Commands;

internal static class RepairCommand
{
    public static Command Create()
    {
        var command = Output.Command(
            "repair",
            "Save what lies before the damage in an embedded store.",
            "repair --data-dir la-state"
        );
        command.Add(StateOptions.Folder, Output.JsonOption);
        command.SetAction(parsed =>
        {
            var (damage, copy) = DataFolder.Repair(parsed.GetValue(StateOptions.Folder) ?? DataFolder.DefaultPath);
            Output.Print(parsed, new { Damage = damage, Copy = copy }, _ =>
                Console.WriteLine(
                    damage is null
                        ? "No damage was found."
                        : $"{damage}. The store now holds what was written before that, and the old files are "
                            + $"in {copy}. `replay` the later readings, and report the incidents again."
                )
            );
        });
        return command;
    }
}
