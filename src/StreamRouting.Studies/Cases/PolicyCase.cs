using System.Runtime.InteropServices;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Policies;

namespace StreamRouting.Studies.Cases;

/// <summary>A policy problem from a JSON file, with the file's names for its vertices and arcs.</summary>
/// <param name="Problem">A vertex's place is its node's position among those that the file names.</param>
/// <param name="Nodes">By place.</param>
/// <param name="ArcIds">By arc of the problem's graph.</param>
internal sealed record PolicyCase(PolicyProblem Problem, IReadOnlyList<string> Nodes, IReadOnlyList<string> ArcIds)
{
    public const double MaxTerms = 1e12;

    public static PolicyCase Read(string path) => Of(CaseFile.Read(path)[0]);

    public static PolicyCase Of(CaseFile given)
    {
        given.CheckTimed();
        var (graph, ordered) = Arrange(given);
        var problem = new PolicyProblem(
            graph,
            Tabulate(given, ordered),
            given.Alpha ?? Profile.Reliable.Alpha,
            given.DestinationPlaces
        );
        given.Refuse(
            problem.Terms + (20.0 * problem.Destinations.Length * given.Arcs.Count),
            MaxTerms,
            "outcomes × steps × destinations"
        );
        return new PolicyCase(problem, [.. given.Nodes.Keys], ordered.ConvertAll(arc => arc.Id));
    }

    private static (PolicyGraph, List<CaseArc>) Arrange(CaseFile given)
    {
        var arcs = given.Arcs;
        var places = given.Nodes;
        given.Refuse(
            arcs.CountBy(arc => arc.From).Max(node => node.Value),
            PolicyGraph.MaxArcsOut,
            "arcs from one node"
        );
        var ranks = PolicyGraph.LocalityRanks(
            places.Count,
            arcs.ConvertAll(arc => new Arc(places[arc.From], places[arc.To]))
        );
        var ordered = arcs.OrderBy(arc => ranks[places[arc.From]]).ToList();
        var graph = new PolicyGraph(
            [.. Enumerable.Range(0, places.Count).OrderBy(place => ranks[place])],
            ordered.ConvertAll(arc => new Arc(ranks[places[arc.From]], ranks[places[arc.To]]))
        );
        return (graph, ordered);
    }

    private static ArcTimes Tabulate(CaseFile given, List<CaseArc> arcs)
    {
        var starts = given.SlotStarts(withCriteria: false);
        ReadOnlySpan<(double Value, double Chance)> Pmf(int slot, int arc) =>
            given.OutcomesOf(arcs[arc].Pmfs, starts[slot]);
        var times = new ArcTimes(arcs.Count, starts, given.LastStep!.Value, (slot, arc) => Pmf(slot, arc).Length);
        var outcomes = new List<Outcome>();
        for (var at = 0; at < starts.Count * arcs.Count; at++)
        {
            outcomes.Clear();
            foreach (var (steps, chance) in Pmf(at / arcs.Count, at % arcs.Count))
            {
                outcomes.Add(new Outcome((int)steps, (float)steps, (float)chance));
            }

            times.Set(at / arcs.Count, at % arcs.Count, CollectionsMarshal.AsSpan(outcomes));
        }

        return times;
    }
}
