using System.CommandLine;
using StreamRouting.Core;

namespace StreamRouting.Cli.Shell;

/// <summary>Runs a command line and turns whatever goes wrong into one sentence and an exit code.</summary>
internal static class CommandRunner
{
    private const int Failure = 1;
    private const int BadInput = 2;

    public static async Task<int> RunAsync(RootCommand root, string[] args)
    {
        ParseResult? parsed = null;
        try
        {
            parsed = Settings.Parse(root, args.Length == 0 ? ["--help"] : args);
            if (parsed.Errors.Count > 0)
            {
                var errors = string.Join(" ", parsed.Errors.Select(error => UserText.Printable(error.Message, 300)));
                throw new BadInputException($"{errors} See `{PathOf(parsed.CommandResult.Command)} --help`.");
            }

            // Asking for help runs nothing.
            if (parsed.Action == parsed.CommandResult.Command.Action)
            {
                OverwriteGuard.Check(parsed);
            }

            return await parsed.InvokeAsync(
                new InvocationConfiguration
                {
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = TimeSpan.FromSeconds(9),
                }
            );
        }
        catch (OperationCanceledException)
        {
            return Fail("Stopped before the end.", Failure);
        }
        catch (Exception error)
        {
            var cause = error is AggregateException several ? several.Flatten().InnerExceptions[0] : error;
            var trace = Environment.GetEnvironmentVariable("STREAMROUTING_TRACE") is "1";
            var message = Settings.WithSources(trace ? cause.ToString() : cause.Message, parsed);
            return Fail(message, cause is BadInputException ? BadInput : Failure);
        }
    }

    private static string PathOf(Command command) =>
        command.Parents.OfType<Command>().FirstOrDefault() is { } parent
            ? $"{PathOf(parent)} {command.Name}"
            : "streamrouting";

    private static int Fail(string message, int exitCode)
    {
        Console.Error.WriteLine($"error: {message}");
        return exitCode;
    }
}
