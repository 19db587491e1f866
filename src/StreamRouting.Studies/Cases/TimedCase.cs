using System.Diagnostics;
using System.Text.Json.Serialization;
using StreamRouting.Analysis;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Policies;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Studies.Cases;

/// <summary>
/// A way to go from a node at step <paramref name="T"/>, in the file's own names. What was not measured is left out.
/// </summary>
internal sealed record TimedEntry(string Destination, string Node, int T, double Mean, string Arc)
{
    /// <summary>A fixed path.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Arcs { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Variance { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Chance { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Disutility { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? BestFor { get; init; }

    /// <summary>The expected amount of each criterion.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, double>? Expected { get; init; }

    /// <summary>Where among the solution's rules this strategy begins.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Rule { get; init; }
}

/// <summary>
/// Take the arc, and by the steps that it took, go on with another rule; with none, you have arrived.
/// </summary>
internal sealed record Rule(string Arc, IReadOnlyDictionary<int, int?> Then);

internal sealed record TimedSolution(
    string Find,
    string Method,
    bool Exact,
    bool Complete,
    double Epsilon,
    double SolveSeconds,
    int Count,
    IReadOnlyList<TimedEntry>? Policy
)
{
    /// <summary>For the strategies of one node and step: how to follow them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<Rule>? Rules { get; init; }
}

/// <summary>
/// A case with all its criteria, in double precision, for the questions that the guidance's solver does not answer.
/// </summary>
internal sealed class TimedCase
{
    private const int MaxCriteria = 16;

    private readonly CaseFile given;

    public TimedCase(CaseFile given)
    {
        (this.given = given).CheckTimed();
        given.Refuse(given.Criteria.Count + 1, MaxCriteria, "criteria");
        var arcs = given.Arcs;
        var starts = given.SlotStarts(withCriteria: true);
        Pmf PmfOf(List<StepPmf> pmfs, int slot) => Pmf.Of(given.OutcomesOf(pmfs, starts[slot]).ToArray());
        Func<int, int, double> AmountOf(string criterion) =>
            (slot, arc) =>
                arcs[arc].Criteria?.GetValueOrDefault(criterion) is [_, ..] pmfs ? PmfOf(pmfs, slot).Mean : 0;
        Timed = given.Criteria.Contains(TimedGraph.Time)
            ? throw new BadInputException($"{given.Path} has time_pmfs. An arc's times go in pmfs.")
            : new TimedGraph(
                new Digraph(
                    given.Nodes.Count,
                    arcs.ConvertAll(arc => new Arc(given.Nodes[arc.From], given.Nodes[arc.To]))
                ),
                starts,
                given.LastStep!.Value,
                (slot, arc) => PmfOf(arcs[arc].Pmfs, slot),
                given.Criteria.ConvertAll(criterion => (criterion, AmountOf(criterion)))
            );
    }

    public TimedGraph Timed { get; }

    public int VertexOf(string node) =>
        given.Nodes.TryGetValue(node, out var vertex)
            ? vertex
            : throw new BadInputException($"No arc of {given.Path} starts or ends at {UserText.Quote(node)}.");

    public TimedSolution Solve(TimedQuery query, SearchBudget budget)
    {
        var clock = Stopwatch.StartNew();
        var entries = new List<TimedEntry>();
        var rules = new OrderedDictionary<Strategy, int>();
        var followable = query is { Origin: not null, Step: not null };
        foreach (var destination in given.Destinations)
        {
            foreach (var choice in TimedSearch.Run(Timed, given.Nodes[destination], query, budget))
            {
                var rule = followable && choice.Strategy is { } strategy ? RuleOf(strategy, choice.Step) : null;
                entries.Add(EntryOf(destination, choice) with { Rule = rule });
            }

            given.Refuse(entries.Count, TimedSearch.MaxChoices, "entries in its answer");
        }

        // Each rule may add more to the end of the list.
        var written = new List<Rule>();
        while (written.Count < rules.Count && rules.GetAt(written.Count) is var (strategy, step))
        {
            written.Add(
                new Rule(
                    given.Arcs[strategy.Arc].Id,
                    Timed
                        .At(strategy.Arc, step)
                        .Steps.ToArray()
                        .Index()
                        .ToDictionary(
                            outcome => outcome.Item,
                            outcome => RuleOf(strategy.After(outcome.Index), step + outcome.Item)
                        )
                )
            );
        }

        var method = query.Method;
        var seconds = clock.Elapsed.TotalSeconds;

        // Choices are thinned at every node and step, and nothing bounds what that adds up to.
        var exact = method.IsExact && !(method.Find == "choices" && query.Epsilon > 0);
        return new(method.Find, method.Name, exact, !budget.RanOut, query.Epsilon, seconds, entries.Count, entries)
        {
            Rules = written.Count > 0 ? written : null,
        };

        int? RuleOf(Strategy strategy, int step) =>
            strategy.HasArrived ? null
            : rules.TryAdd(strategy, step, out var index) ? rules.Count - 1
            : index;
    }

    private static double? Rounded(double? value) => value is { } known ? Math.Round(known, 6) : null;

    private TimedEntry EntryOf(string destination, TimedChoice choice) =>
        new(
            destination,
            given.Nodes.GetAt(choice.Vertex).Key,
            choice.Step,
            Math.Round(choice.Mean, 6),
            given.Arcs[choice.Way.First()].Id
        )
        {
            Arcs = choice.IsFixed ? [.. choice.Way.Select(arc => given.Arcs[arc].Id)] : null,
            Variance = Rounded(choice.Variance),
            Chance = Rounded(choice.Chance),
            Disutility = Rounded(choice.Disutility),
            BestFor = choice.BestFor,
            Expected = choice
                .Amounts?.Zip(Timed.Criteria)
                .ToDictionary(each => each.Second, each => Math.Round(each.First, 6)),
        };
}
