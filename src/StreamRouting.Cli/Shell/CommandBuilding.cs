using System.CommandLine;

namespace StreamRouting.Cli.Shell;

internal static class CommandBuilding
{
    public static void Add(this Command command, Option first, Option second, params IEnumerable<Option> more)
    {
        foreach (var option in more.Prepend(second).Prepend(first))
        {
            command.Options.Add(option);
        }
    }
}
