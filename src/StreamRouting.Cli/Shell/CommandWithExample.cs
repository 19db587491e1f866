using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace StreamRouting.Cli.Shell;

/// <summary>A command whose own help, but not its line in the list of commands, ends with an example.</summary>
internal sealed class CommandWithExample : Command
{
    public CommandWithExample(string name, string summary, string example)
        : base(name, summary) => Options.Add(new HelpOption { Recursive = false, Action = new ExampleHelp(example) });

    private sealed class ExampleHelp(string example) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var exitCode = new HelpAction().Invoke(parseResult);
            parseResult.InvocationConfiguration.Output.WriteLine($"Example:{Environment.NewLine}  {example}");
            return exitCode;
        }
    }
}
