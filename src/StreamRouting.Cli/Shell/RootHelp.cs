using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace StreamRouting.Cli.Shell;

internal sealed record MainCommand(Command Command, string Brief);

internal sealed record CommandGroup(string Heading, Command[] Commands);

/// <summary>
/// The tool's own help, on one 80-column screen: a line for each main command, and the others by name.
/// </summary>
internal sealed class RootHelp(string about, MainCommand[] main, CommandGroup[] more) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    /// <summary>The root of just the commands that this help names.</summary>
    public RootCommand Root()
    {
        var root = new RootCommand(about);
        main.Select(each => each.Command)
            .Concat(more.SelectMany(group => group.Commands))
            .ToList()
            .ForEach(root.Subcommands.Add);
        var help = root.Options.OfType<HelpOption>().Single();
        help.Recursive = false;
        help.Action = this;
        return root;
    }

    public override int Invoke(ParseResult parseResult)
    {
        string[] lines =
        [
            about,
            "",
            "Usage: streamrouting COMMAND [OPTIONS]",
            "",
            "Commands:",
            .. main.Select(each => $"  {each.Command.Name, -14}{each.Brief}"),
            "",
            "More commands:",
            .. more.Select(group =>
                $"  {group.Heading, -14}{string.Join(", ", group.Commands.Select(command => command.Name))}"
            ),
            "",
            "COMMAND --help gives its options and an example. --version gives the version.",
        ];
        Array.ForEach(lines, parseResult.InvocationConfiguration.Output.WriteLine);
        return 0;
    }
}
