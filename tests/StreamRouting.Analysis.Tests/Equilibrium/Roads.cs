using System.Collections.Frozen;
using NodaTime;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Tests.Equilibrium;

/// <summary>Small assignment problems, and every route through one by brute force.</summary>
internal static class Roads
{
    public static AssignmentProblem Of(
        IEnumerable<(string From, string To, LinkCost Cost)> links,
        params (string From, string To, double Volume)[] trips
    )
    {
        var all = links.ToList();
        var nodes = all.SelectMany(link => new[] { link.From, link.To }).Distinct().ToList();
        NodeId Node(string id) => new(nodes.IndexOf(id));
        var network = new RoadNetwork(
            nodes.Select(id => new Node(id)),
            all.Select((link, at) => new Link($"{at}", Node(link.From), Node(link.To), 1000, new Speed(60))),
            [],
            DateTimeZone.Utc
        );
        return new AssignmentProblem(
            network,
            trips.Select(trip => new Demand(Node(trip.From), Node(trip.To), trip.Volume))
        )
        {
            Links = [.. all.Select(link => link.Cost)],
        };
    }

    public static LinkCost Linear(double slope, double free) => new(free, slope, 1, 1);

    /// <summary>
    /// With parallel links and loops, a zone, banned turns, links of no time, and powers from 0 to 17.
    /// </summary>
    public static AssignmentProblem Awkward(Random random)
    {
        const int Nodes = 6;
        var links = Enumerable
            .Range(0, 14)
            .Select(at => new Link(
                $"{at}",
                new(at % Nodes),
                new(at < Nodes ? (at + 1) % Nodes : random.Next(Nodes)),
                1000,
                new Speed(60)
            )
            {
                Capacity = random.Next(20, 60),
                VolumeDelay = new(
                    random.Next(6),
                    random.GetItems([0, 0.15, 1], 1)[0],
                    random.GetItems([0, 0.3, 1, 2, 3.7, 4, 16.83], 1)[0],
                    0
                ),
            })
            .ToList();
        var bans = Enumerable
            .Range(0, 20)
            .Select(_ => new Turn(new(random.Next(links.Count)), new(random.Next(links.Count))))
            .Where(turn => links[turn.From.Index].To == links[turn.To.Index].From);
        var network = new RoadNetwork(
            Enumerable.Range(0, Nodes).Select(at => new Node($"{at}") { IsZone = at == 0 }),
            links,
            [],
            DateTimeZone.Utc
        )
        {
            BannedTurns = bans.ToFrozenSet(),
        };
        var problem = new AssignmentProblem(
            network,
            Enumerable
                .Range(0, 10)
                .Select(_ => new Demand(new(random.Next(Nodes)), new(random.Next(Nodes)), 30 * random.NextDouble()))
        );
        return problem with { Pairs = Array.FindAll(problem.Pairs, pair => Routes(network, pair.From, pair.To).Any()) };
    }

    /// <summary>Every drive that repeats no link, since getting round a banned turn may repeat a node.</summary>
    public static IEnumerable<int[]> Routes(RoadNetwork network, NodeId from, NodeId to, params int[] driven) =>
        driven.Length > 0 && from == to ? [driven]
        : driven.Length > 0 && network[from].IsZone ? []
        : network
            .Outgoing(from)
            .ToArray()
            .Where(link =>
                !driven.Contains(link.Index)
                && !(driven is [.., var last] && network.BannedTurns.Contains(new(new(last), link)))
            )
            .SelectMany(link => Routes(network, network[link].To, to, [.. driven, link.Index]));

    public static EquilibriumSolver Solved(this AssignmentProblem problem, double guided = 0, double gap = 1e-12)
    {
        var solver = new EquilibriumSolver(problem, guided);
        Assert.InRange(solver.Solve(gap, null, TestContext.Current.CancellationToken), 0, gap);
        return solver;
    }

    public static string Spell(this RoadNetwork network, int[] links) =>
        string.Join(
            '-',
            links
                .Select(link => network.Links[link].To)
                .Prepend(network.Links[links[0]].From)
                .Select(node => network[node].Id)
        );
}
