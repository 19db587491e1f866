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

    public static Option<T> AsRequired<T>(this Option<T> option)
    {
        option.Required = true;
        return option;
    }

    public static Option<T> WithDefault<T>(this Option<T> option, T usual)
    {
        option.DefaultValueFactory = _ => usual;
        return option;
    }
}
