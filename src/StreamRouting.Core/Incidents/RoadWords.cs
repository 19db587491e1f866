using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Incidents;

/// <summary>Says where some links are as an operator would: <c>I-10 E between I-405 and I-110</c>.</summary>
internal static class RoadWords
{
    /// <summary>How many links away a junction may be, and still say where a link is.</summary>
    private const int Reach = 40;

    private const string Unnamed = "Unnamed road";

    /// <summary>One phrase for each run of the links along one road, in the order of their first links.</summary>
    public static List<string> Describe(this RoadNetwork network, IEnumerable<LinkId> links) =>
        [.. network.RunsOf(links).Select(network.DescribeRun).Distinct()];

    /// <summary>The links, in runs that follow one road in one direction.</summary>
    public static IEnumerable<List<LinkId>> RunsOf(this RoadNetwork network, IEnumerable<LinkId> links)
    {
        List<LinkId> all = [.. links];
        var left = all.ToHashSet();
        foreach (var link in all.Where(left.Remove))
        {
            List<LinkId> before = [.. network.Along(link, forwards: false, left).TakeWhile(left.Remove)];
            before.Reverse();
            yield return [.. before, link, .. network.Along(link, forwards: true, left).TakeWhile(left.Remove)];
        }
    }

    public static string DescribeRun(this RoadNetwork network, IReadOnlyList<LinkId> run)
    {
        var first = network[run[0]];
        var from = network.Landmark(run[0], forwards: false);
        var to = network.Landmark(run[^1], forwards: true);
        if ((first.Name ?? first.RouteNumber ?? from ?? to) is null)
        {
            return run.Count == 1 ? $"Link {first.Id}" : $"Links {first.Id} to {network[run[^1]].Id}";
        }

        var ends = (network[first.From].Position, network[network[run[^1]].To].Position);
        var bound =
            ends is ({ } start, { } end) && start != end && RoadName.Of(first).TrueForAll(name => name.Bearing is null)
                ? $" {Compass.BoundOf(start.BearingTo(end))}"
                : "";
        var place = (from, to) switch
        {
            (null, null) => "",
            (null, _) => $" before {to}",
            (_, null) => $" after {from}",
            _ when from == to => $" at {to}",
            _ => $" between {from} and {to}",
        };
        return $"{RoadOf(first)}{bound}{place}";
    }

    public static string RoadOf(Link link) => link.Name ?? link.RouteNumber ?? (link.IsRamp() ? "Ramp" : Unnamed);

    /// <summary>A node's own name, or else the roads that meet there, or else the road that it lies on.</summary>
    public static string NameOf(this RoadNetwork network, NodeId node) =>
        network[node].Name is { Length: > 0 } name ? name
        : network.RoadsAt(node).ToList() is [_, ..] roads ? string.Join(" / ", roads)
        : $"Node {network[node].Id}";

    /// <summary>
    /// Whether a node is named for more than the roads that meet there, as a town or an interchange is.
    /// </summary>
    public static bool HasOwnName(this RoadNetwork network, NodeId node) =>
        network[node].Name is { Length: > 0 } name && name.Split(" / ").Except(network.RoadsAt(node)).Any();

    private static IEnumerable<string> RoadsAt(this RoadNetwork network, NodeId node) =>
        network
            .Incoming(node)
            .ToArray()
            .Concat(network.Outgoing(node).ToArray())
            .Select(link => network[link].Name ?? network[link].RouteNumber)
            .OfType<string>()
            .Distinct();

    /// <summary>The links before or after one on its road, nearest first. On a ring it never ends.</summary>
    public static IEnumerable<LinkId> Along(
        this RoadNetwork network,
        LinkId link,
        bool forwards,
        IReadOnlySet<LinkId>? among = null
    )
    {
        while (true)
        {
            var here = network[link];
            var next = (forwards ? network.Outgoing(here.To) : network.Incoming(here.From))
                .ToArray()
                .Where(other =>
                    network[other].Name == here.Name
                    && among?.Contains(other) != false
                    && (forwards ? network[other].To != here.From : network[other].From != here.To)
                )
                .ToList();

            // Among roads with no name, nothing says which one goes on.
            if (next is [] || (here.Name is null && next.Count > 1 && among is null))
            {
                yield break;
            }

            yield return link = next[0];
        }
    }

    // An interchange may be named by bare numbers, as "10 / 405". Its links know that the second is I-405.
    private static IEnumerable<string> PartsOfName(this RoadNetwork network, NodeId node)
    {
        static string Undirected(string road) =>
            new RoadName(road).Bearing is not null && road.LastIndexOf(' ') is > 0 and var space ? road[..space] : road;
        var roads = network.RoadsAt(node).Select(Undirected);
        return network[node]
            .Name?.Split(" / ")
            .Select(part =>
                part.All(char.IsAsciiDigit)
                    ? roads.FirstOrDefault(road => new RoadName(road).Number == part, part)
                    : part
            )
            ?? roads;
    }

    /// <summary>The first road or place at a node that is not a link's own road; null where there is none.</summary>
    public static string? CrossingAt(this RoadNetwork network, NodeId node, Link link)
    {
        var own = RoadName.Of(link);
        return network
            .PartsOfName(node)
            .FirstOrDefault(name => name.Length > 0 && name != link.Name && !own.Exists(new RoadName(name).IsSameRoad));
    }

    private static string? Landmark(this RoadNetwork network, LinkId link, bool forwards) =>
        network
            .Along(link, forwards)
            .Take(Reach)
            .Prepend(link)
            .Select(each => network.CrossingAt(forwards ? network[each].To : network[each].From, network[link]))
            .FirstOrDefault(name => name is not null);
}
