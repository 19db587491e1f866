using System.CommandLine;
using System.Runtime.CompilerServices;
using System.Text;
using StreamRouting.Cli.Commands;
using StreamRouting.Cli.Shell;

namespace StreamRouting.Cli.Tests;

/// <summary>
/// Runs a command that ends by itself inside the tests' process, with a console of its own. A new process would spend
/// seconds compiling the same code again, hundreds of times.
/// </summary>
internal static class InProcessTool
{
    // These keep running, use the standard streams as bytes, or print the program's own name.
    private static readonly string[] NeedAProcess =
    [
        "serve",
        "demo",
        "watch",
        "export",
        "reliability",
        "-",
        "--follow",
        "--help",
        "--version",
    ];

    private static readonly FlowWriter Output = new(Console.Out);
    private static readonly FlowWriter Error = new(Console.Error);

    private static readonly Lazy<RootCommand> Root = new(() =>
    {
        Console.SetOut(Output);
        Console.SetError(Error);
        return CommandTree.Root();
    });

    [ModuleInitializer]
    internal static void Install() =>
        Tool.InProcess = args => FitsInProcess(args) ? Task.Run(() => RunAsync(args)) : null;

    private static bool FitsInProcess(string[] args) =>
        args is [_, .., "--help"] || (args is not [] && !args.Any(NeedAProcess.Contains));

    private static async Task<Finished> RunAsync(string[] args)
    {
        var root = Root.Value;
        var output = Output.Capture();
        var error = Error.Capture();
        var exitCode = await CommandRunner.RunAsync(root, args).WaitAsync(TimeSpan.FromMinutes(5));
        return new Finished(exitCode, output(), error());
    }

    /// <summary>Keeps apart what each flow of execution writes.</summary>
    private sealed class FlowWriter(TextWriter otherwise) : TextWriter
    {
        private readonly AsyncLocal<StringBuilder?> captured = new();

        public override Encoding Encoding => Encoding.UTF8;

        /// <summary>Gives a way to read all that this flow writes from now on.</summary>
        public Func<string> Capture()
        {
            var text = captured.Value = new StringBuilder();
            return () =>
            {
                lock (text)
                {
                    return text.ToString();
                }
            };
        }

        public override void Write(char value) => Write(value.ToString());

        public override void Write(string? value)
        {
            if (captured.Value is not { } text)
            {
                otherwise.Write(value);
                return;
            }

            lock (text)
            {
                text.Append(value);
            }
        }
    }
}
