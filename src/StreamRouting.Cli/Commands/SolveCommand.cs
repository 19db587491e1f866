using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Formats.Cases;

namespace StreamRouting.Cli.Commands;

internal static class SolveCommand
{
    private const int MaxThreads = 1024;

    private static readonly Argument<string> Case =
        new("CASE.json") { Description = "Arcs with a PMF for each step, a destination and a last step." };
    private static readonly Option<bool> Summary =
        new("--summary") { Description = "Leave out the policy, and give only the time and the checksum." };
    private static readonly Option<int?> Threads =
        new("--threads") { Description = "By default, one for each processor.", HelpName = "N" };

    public static Command Create()
    {
        var command =
            Output.Command("solve", "Find the adaptive mean-variance policy for a case file.", "solve case.json --json");
        command.Arguments.Add(Case);
        command.Options.Add(Threads);
        command.Options.Add(Summary);
        command.Options.Add(Output.JsonOption);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, cancellation), cancellation));
        return command;
    }

    private static void Run(ParseResult parsed, CancellationToken cancellation)
    {
        var threads = (parsed.GetValue(Threads) ?? Environment.ProcessorCount) is >= 1 and <= MaxThreads and var count
            ? count
            : throw new BadInputException($"--threads takes from 1 to {MaxThreads}.");
        var given = PolicyCase.Read(parsed.GetRequiredValue(Case));
        var solution = parsed.GetValue(Summary)
            ? CaseSolution.Summarise(given, threads, cancellation)
            : CaseSolution.List(given, threads, cancellation);
        Output.Print(parsed, solution, Print);
    }

    private static void Print(CaseSolution solution)
    {
        foreach (var policy in (solution.Policy ?? []).GroupBy(entry => entry.Destination))
        {
            Console.WriteLine($"To {UserText.Printable(policy.Key)}:");
            Console.WriteLine($"{"node",-12} {"step",6} {"mean",12} {"variance",12}  arc");
            foreach (var entry in policy)
            {
                var (node, arc) = (UserText.Printable(entry.Node), UserText.Printable(entry.Arc));
                Console.WriteLine($"{node,-12} {entry.T,6} {entry.Mean,12:F4} {entry.Variance,12:F4}  {arc}");
            }
        }

        Console.WriteLine(
            $"Solved {solution.Terms:N0} terms in {solution.SolveSeconds:F4} s; the checksum is {solution.Checksum:F4}.");
    }
}
