using System.Diagnostics;
using System.Text.Json.Serialization;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Studies.Cases;

/// <summary>The arc to take from a node at step <paramref name="T"/>, and the time then still to go.</summary>
internal sealed record PolicyEntry(string Destination, string Node, int T, double Mean, double Variance, string Arc);

/// <summary>
/// A solved case, in the file's own names. The policy leaves out the destination and the nodes that cannot reach it.
/// </summary>
internal sealed record CaseSolution(
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyList<PolicyEntry>? Policy,
    double SolveSeconds,
    double Checksum,
    double Terms
)
{
    public const int MaxEntries = 2_000_000;

    // A worked example should come out to its printed digits, and at this size double precision costs nothing.
    private const double MaxPlainTerms = 1e6;

    public static CaseSolution Summarise(PolicyCase given, int threads, CancellationToken cancellation)
    {
        Compile(given.Problem);
        var clock = Stopwatch.StartNew();
        var checksum = given.Problem.Checksum(threads, cancellation);
        return new CaseSolution(null, clock.Elapsed.TotalSeconds, checksum, given.Problem.Terms);
    }

    public static CaseSolution List(PolicyCase given, int threads, CancellationToken cancellation)
    {
        var problem = given.Problem;
        if (
            (problem.Times.LastStep + 1L) * given.Nodes.Count * problem.Destinations.Length
            is > MaxEntries
                and var count
        )
        {
            throw new BadInputException(
                $"The policy has {count:N0} entries, and at most {MaxEntries:N0} are listed. Add --summary."
            );
        }

        Compile(problem);
        var clock = Stopwatch.StartNew();
        var entries = new List<PolicyEntry>[problem.Destinations.Length];
        if (problem.Terms <= MaxPlainTerms)
        {
            foreach (var (index, destination) in problem.Destinations.Index())
            {
                var plain = new PlainPolicy(problem, destination);
                entries[index] = Entries(given, destination, plain.LabelAt, plain.ArcAt);
            }
        }
        else
        {
            problem.Solve(threads, KeptLabels.All, ReadLanes, cancellation);
        }

        var policy = entries.SelectMany(each => each).ToList();
        var checksum = policy
            .Where(entry => entry.T == 0)
            .Sum(entry => new Label(entry.Mean, entry.Variance).Cost(problem.Alpha));
        return new CaseSolution(policy, clock.Elapsed.TotalSeconds, checksum, problem.Terms);

        void ReadLanes(PolicyTable table, Range range)
        {
            foreach (var (lane, destination) in problem.Destinations[range].Index())
            {
                entries[range.Start.Value + lane] = Entries(
                    given,
                    destination,
                    (at, step) => table.LabelAt(lane, at, step),
                    (at, step) => table.ArcAt(lane, at, step)
                );
            }
        }
    }

    // The solver is compiled when it is first called, so a problem of one arc is solved before the clock starts.
    private static void Compile(PolicyProblem like)
    {
        var times = new ArcTimes(1, [0], 1, (_, _) => 1);
        times.Set(0, 0, [new Outcome(1, 1, 1)]);
        var destinations = new int[Math.Min(like.Destinations.Length, PolicyTable.MaxLanes)];
        new PolicyProblem(new PolicyGraph([0, 1], [new Arc(1, 0)]), times, like.Alpha, destinations).Checksum(
            1,
            CancellationToken.None
        );
    }

    private static List<PolicyEntry> Entries(
        PolicyCase given,
        int destination,
        Func<int, int, Label> labelAt,
        Func<int, int, int> arcAt
    ) =>
        [
            .. from vertex in given.Problem.Graph.Places.Index()
            where vertex.Item != destination && double.IsFinite(labelAt(vertex.Index, 0).Mean)
            orderby vertex.Item
            from step in Enumerable.Range(0, given.Problem.Times.LastStep + 1)
            let label = labelAt(vertex.Index, step)
            select new PolicyEntry(
                given.Nodes[destination],
                given.Nodes[vertex.Item],
                step,
                Math.Round(label.Mean, 6),
                Math.Round(label.Variance, 6),
                given.ArcIds[arcAt(vertex.Index, step)]
            ),
        ];
}
