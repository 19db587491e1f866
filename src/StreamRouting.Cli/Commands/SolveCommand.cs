using System.CommandLine;
using StreamRouting.Analysis;
using StreamRouting.Analysis.Policies;
using StreamRouting.Analysis.Roads;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Queries;
using StreamRouting.Queries.Choices;
using StreamRouting.Queries.Paths;
using StreamRouting.Studies.Cases;
using StreamRouting.Studies.Links;
using static StreamRouting.Cli.Shell.ChoiceOptions;

namespace StreamRouting.Cli.Commands;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal static class SolveCommand
{
    private const int MaxThreads = 1024;

    private static readonly Argument<string> Case = new("CASE.json")
    {
        Description = "Arcs with a PMF for each step, a destination and a last step.",
    };
    private static readonly Option<bool> Summary = new("--summary")
    {
        Description = "Leave out the policy, and give only the time and the checksum.",
    };
    private static readonly Option<int?> Threads = NumberOption.OptionalWhole(
        "--threads",
        "N",
        1,
        MaxThreads,
        "By default, one for each processor."
    );
    private static readonly Option<string> Find = TextOption.One(
        "--find",
        "WHAT",
        $"""
        policy: the arc of least mean + alpha × sd (the default)
        {RouteCommand.Finds}
        Arcs with samples or attributes in place of PMFs take the questions of `paths`.
        """
    );
    private static readonly Option<string> Algorithm = MethodOption(TimedQuery.Methods);
    private static readonly Option<string> Origin = TextOption.One("--from", "NODE", "Answer only for this node.");
    private static readonly Option<string> Goal = TextOption.One(
        "--to",
        "NODE",
        "For samples or attributes, a destination in place of the file's."
    );
    private static readonly Option<int?> Step = NumberOption.OptionalWhole(
        "--step",
        "T",
        0,
        TimedSearch.MaxStep,
        "Answer only for this step."
    );
    private static readonly Option<int?> Until = NumberOption.OptionalWhole(
        "--until-step",
        "T",
        0,
        TimedSearch.MaxStep,
        "For undominated-paths, the last departure of the period."
    );
    private static readonly Option<int?> Deadline = NumberOption.OptionalWhole(
        "--deadline-step",
        "T",
        0,
        TimedSearch.MaxStep,
        "For on-time, the last step that is in time."
    );

    public static Command Create()
    {
        var command = Output.Command(
            "solve",
            "Find an adaptive policy, or the best paths, for a case file.",
            "solve case.json --json"
        );
        command.Arguments.Add(Case);
        command.Add(Threads, Summary, Find, Origin, Goal, Step, Until, Deadline, Weight);
        command.Add(Epsilon, Tail, ChoiceOptions.Dominance, Algorithm, Budget, Output.JsonOption);
        command.SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var threads = parsed.GetValue(Threads) ?? Environment.ProcessorCount;
        var solved = new List<Solved>();
        foreach (var given in CaseFile.Read(parsed.GetRequiredValue(Case)))
        {
            var solution = given.IsTimed
                ? Timed(parsed, given, threads, cancellation)
                : await StaticAsync(parsed, given, cancellation);
            solved.Add(new(given.Name, solution));
        }

        Output.Print<object>(parsed, solved is [{ Name: null } only] ? only.Solution : new { Cases = solved }, _ =>
            solved.ForEach(Print)
        );
    }

    private static object Timed(ParseResult parsed, CaseFile given, int threads, CancellationToken cancellation)
    {
        SimilarNodeIds.Note(given.Path, given.Nodes.Keys, Output.Warn);
        var query = QuestionOf(parsed).ToQuery();
        Method.Require((parsed.GetValue(Goal) is null, "A policy's destination is given in the file."));
        if (query.Method.Name == "tammv2")
        {
            return Policy(parsed, given, threads, cancellation);
        }

        // A table is listed whole, since a traveller needs it all. A search is for the file's own start, if it has one.
        var timed = new TimedCase(given);
        var budget = SearchLimits.Local.BudgetOf(parsed.GetValue(Budget), cancellation);
        var origin = parsed.GetValue(Origin) ?? (query.IsTable ? null : given.Origin);
        var solution = timed.Solve(
            query with
            {
                Origin = origin is null ? null : timed.VertexOf(origin),
                Step = parsed.GetValue(Step) ?? (query.IsTable ? null : given.DepartureStep),
                Alpha = given.Alpha ?? query.Alpha,
                Weights = WeightsOf(parsed, timed.Timed.Criteria) ?? given.Weights,
            },
            budget
        );
        if (budget.RanOut)
        {
            var thinning = query.Method.Find is "strategies" or "choices" ? ", or thin the sets with --epsilon" : "";
            Output.Warn(
                $"{PathPlanner.NotesOn(null, budget)[0]} Raise --budget, name a --from and a --step{thinning}."
            );
        }

        return parsed.GetValue(Summary) ? solution with { Policy = null, Rules = null } : solution;
    }

    private static CaseQuestion QuestionOf(ParseResult parsed) =>
        new()
        {
            Find = parsed.GetValue(Find),
            Method = parsed.GetValue(Algorithm),
            Weights = parsed.GetValue(Weight),
            DeadlineStep = parsed.GetValue(Deadline),
            UntilStep = parsed.GetValue(Until),
            Epsilon = parsed.GetValue(Epsilon),
            Tail = parsed.GetValue(Tail),
            Dominance = parsed.GetValue(ChoiceOptions.Dominance),
        };

    private static CaseSolution Policy(ParseResult parsed, CaseFile given, int threads, CancellationToken cancellation)
    {
        var problem = PolicyCase.Of(given);
        var origin = parsed.GetValue(Origin);
        var step = parsed.GetValue(Step);
        Method.Require(
            (
                origin is null || given.Nodes.ContainsKey(origin),
                $"No arc of {given.Path} starts or ends at {UserText.Quote(origin)}."
            ),
            (!(step < 0 || step > given.LastStep), $"The step must be from 0 to the last, {given.LastStep}.")
        );
        if (given.Criteria is [_, ..] criteria && parsed.GetValue(Find) is null)
        {
            Output.Note(
                $"This policy counts only time. For {Method.Listed(criteria)} too, add --find strategies, "
                    + "each or weighted."
            );
        }

        var solution = parsed.GetValue(Summary)
            ? CaseSolution.Summarise(problem, threads, cancellation)
            : CaseSolution.List(problem, threads, cancellation);
        var asked = solution.Policy?.Where(entry =>
            entry.Node == (origin ?? entry.Node) && entry.T == (step ?? entry.T)
        );
        return solution with { Policy = asked?.ToList() };
    }

    private static double[]? WeightsOf(ParseResult parsed, string[] criteria) =>
        Vehicles.Pairs(parsed.GetValue(Weight), "weight") is not { } weights ? null
        : weights.Keys.Except(criteria, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown
            ? throw new BadInputException(
                $"The arcs have no {UserText.Quote(unknown)}. Choose from {Method.Listed(criteria)}."
            )
        : Array.ConvertAll(criteria, criterion =>
            weights.GetValueOrDefault(criterion, criterion == TimedGraph.Time ? 1 : 0)
        );

    private static async Task<object> StaticAsync(ParseResult parsed, CaseFile given, CancellationToken cancellation)
    {
        Parameter.RefuseUnused(QuestionOf(parsed).Parameters, "paths on arcs without PMFs");
        Method.Require(
            (parsed.GetValue(Step) is null, $"--step is for arcs with PMFs, and {given.Path} has none."),
            (
                parsed.GetValue(Goal) is not null || given.Destinations.Count() <= 1,
                $"{given.Path} has several destinations, and paths lead to one. Choose it with --to."
            )
        );
        var table = LinkTable.Of(given);
        var own = new LinkData();
        var network = table.AsNetwork(Output.Warn);
        table.AddTo(own, network, Output.Note);
        var question = new PathQuestion
        {
            From = parsed.GetValue(Origin)
                ?? given.Origin
                ?? throw new BadInputException($"{given.Path} has no origin, so give --from."),
            To = parsed.GetValue(Goal)
                ?? given.Destinations.FirstOrDefault()
                ?? throw new BadInputException($"{given.Path} has no destination, so give --to."),
            Find = parsed.GetValue(Find)
                ?? (
                    parsed.GetValue(Algorithm) is not null || parsed.GetValue(Weight) is [_, ..] ? null
                    : own.Samples is null ? "tradeoffs"
                    : "front"
                ),
            Method = parsed.GetValue(Algorithm),
            Weights = parsed.GetValue(Weight),
        };
        question = question.ToQuery().NeedsSamples ? question with { Benchmark = given.Benchmark } : question;
        var planner = new PathPlanner(network, null) { Own = own, HasRoads = false };
        var answer = await planner.PlanAsync(question with { Budget = parsed.GetValue(Budget) }, cancellation);
        answer.Notes.ToList().ForEach(Output.Warn);
        return answer;
    }

    private static void Print(Solved solved)
    {
        Console.Write(solved.Name is null ? "" : $"\nCase: {UserText.Printable(solved.Name)}\n");
        switch (solved.Solution)
        {
            case CaseSolution policy:
                Print(policy);
                break;
            case TimedSolution other:
                ChoiceReports.Print(other);
                break;
            case PathsAnswer paths:
                ChoiceReports.Print(paths);
                break;
        }
    }

    private static void Print(CaseSolution solution)
    {
        foreach (var policy in (solution.Policy ?? []).GroupBy(entry => entry.Destination))
        {
            Console.WriteLine($"To {UserText.Printable(policy.Key)}:");
            Console.WriteLine($"{"node", -12} {"step", 6} {"mean", 12} {"variance", 12}  arc");
            foreach (var entry in policy)
            {
                var node = UserText.Printable(entry.Node);
                var arc = UserText.Printable(entry.Arc);
                Console.WriteLine($"{node, -12} {entry.T, 6} {entry.Mean, 12:F4} {entry.Variance, 12:F4}  {arc}");
            }
        }

        Console.WriteLine(
            $"Solved {solution.Terms:N0} terms in {solution.SolveSeconds:F4} s; the checksum is {solution.Checksum:F4}."
        );
    }

    private sealed record Solved(string? Name, object Solution);
}
