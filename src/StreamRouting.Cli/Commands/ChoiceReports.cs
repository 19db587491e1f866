using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Queries.Choices;
using StreamRouting.Queries.Paths;
using StreamRouting.Studies.Cases;

namespace StreamRouting.Cli.Commands;

/// <summary>Paths, choices and strategies, for a person.</summary>
internal static class ChoiceReports
{
    public static void Print(PathsAnswer answer)
    {
        // A user's own times may be in any unit, so they are shown as they are.
        var (scale, format) = answer.Times == "file" ? (1, "0.###") : (60, "0.0");
        var isChance = answer.Risk == "late";
        var leaving = answer.Depart is { } depart ? $", leaving {depart:ddd yyyy-MM-dd HH:mm}" : "";
        Console.WriteLine(
            $"{Ends(answer.From, answer.To)}{leaving}: {answer.Find}, "
                + $"{By(answer.Method, answer.Exact, answer.Complete)}"
        );
        var source = answer.Times switch
        {
            "file" => "The numbers are the file's",
            "free_flow" => "Minutes at free flow",
            "history" => "Minutes as recorded",
            _ => "Minutes as forecast",
        };
        var days = answer.HistoryDays > 0 ? $" from {answer.HistoryDays} days" : "";
        var samples = answer.Samples is > 1 and var count
            ? $", in {count:N0} samples{days}; on time is within "
                + $"{(answer.BenchmarkSeconds / scale)?.ToString(format, null)}"
            : "";
        Console.WriteLine($"{source}{samples}.");
        Console.WriteLine();
        var table = new Columns<PathAnswer>(answer.Paths)
            .Number("share", path => path.Share, "0.0%")
            .Number("weighted", path => path.Cost / scale, format)
            .Number("mean", path => path.MeanSeconds / scale, format)
            .Number(
                answer.Risk ?? "",
                path => isChance ? null : path.Risk / scale,
                answer.Times == "file" ? format : "0.00"
            )
            .Number("p95", path => path.P95Seconds / scale, format)
            .Number("on time", path => path.OnTimeProbability, "0%");
        var totals = answer.Paths.SelectMany(path => path.Totals).Where(total => total.Value > 0);
        foreach (var name in totals.Select(total => total.Key).Distinct())
        {
            table.Number(name, path => path.Totals[name], format);
        }

        // A user's own links have names that mean something to them, and a planning network's are only row numbers.
        table
            .Text("", path => path.Compromise ? "*" : null)
            .Text("via", path =>
                Way(path.Via, answer.Times == "file" || path.Links.Count == 0 ? path.Links : path.Nodes)
            )
            .Print();
        if (answer.Paths.Any(path => path.Compromise))
        {
            Console.WriteLine("\n* is nearest to the best of everything.");
        }

        if (answer.Found > answer.Paths.Count)
        {
            Console.WriteLine($"\n{answer.Found - answer.Paths.Count:N0} more are not listed.");
        }
    }

    public static void Print(ChoicesAnswer answer)
    {
        var within = answer.Epsilon > 0 ? $" to within {answer.Epsilon:0.##%}" : "";
        Console.WriteLine(
            $"{Ends(answer.From, answer.To)}, leaving {answer.Depart:ddd yyyy-MM-dd HH:mm}: {answer.Find}, "
                + By(answer.Method, answer.Exact, answer.Complete, within)
        );
        Console.WriteLine(answer.From == answer.To ? "You are already there." : "");
        new Columns<ChoiceAnswer>(answer.Choices)
            .Text("best for", choice => choice.BestFor)
            .Number("minutes", choice => choice.MeanSeconds / 60, "0.0")
            .Number("sd", choice => choice.SdSeconds / 60, "0.0")
            .Number("p95", choice => choice.P95Seconds / 60, "0.0")
            .Number("on time", choice => choice.OnTimeProbability, "0%")
            .Number("km", choice => choice.Metres / 1000, "0.0")
            .Number("toll", choice => answer.Choices.Any(each => each.Toll > 0) ? choice.Toll : null, "0.00")
            .Text("next link", choice => choice.NextLink)
            .Text(answer.Choices is [{ Fixed: true }, ..] ? "via" : "usually via", choice =>
                Way(choice.Via, choice.Links)
            )
            .Print();
    }

    public static void Print(TimedSolution solution)
    {
        foreach (var policy in (solution.Policy ?? []).GroupBy(entry => entry.Destination))
        {
            Console.WriteLine($"To {UserText.Printable(policy.Key)}:");
            var table = new Columns<TimedEntry>([.. policy])
                .Text("node", entry => entry.Node)
                .Number("step", entry => entry.T, "0")
                .Text("best for", entry => entry.BestFor)
                .Number("chance", entry => entry.Chance, "0.0000")
                .Number("disutility", entry => entry.Disutility, "0.0000")
                .Number("mean", entry => entry.Mean, "0.0000")
                .Number("variance", entry => entry.Variance, "0.0000");
            foreach (var criterion in policy.First().Expected?.Keys.Skip(1) ?? [])
            {
                table.Number(criterion, entry => entry.Expected![criterion], "0.0000");
            }

            table
                .Text(policy.First().Arcs is null ? "arc" : "arcs", entry =>
                    string.Join(' ', entry.Arcs ?? [entry.Arc])
                )
                .Print();
        }

        var within = solution.Epsilon > 0 ? $" to within {solution.Epsilon:0.##%}" : "";
        Console.WriteLine(
            $"{solution.Count:N0} found in {solution.SolveSeconds:F4} s: {solution.Find}, "
                + $"{By(solution.Method, solution.Exact, solution.Complete, within)}."
        );
    }

    private static string Ends(string from, string to) => $"{UserText.Printable(from)} to {UserText.Printable(to)}";

    private static string By(string method, bool exact, bool complete, string within = "") =>
        $"by {method} ({(!complete ? "partial" : exact ? $"exact{within}" : "a heuristic")})";

    private static string Way(IReadOnlyList<string> roads, IReadOnlyList<string> links) =>
        links.Count == 0 ? "already there"
        : roads.Count > 0 ? string.Join(", ", roads)
        : string.Join(' ', links);
}
