using System.Diagnostics;
using System.Text.Json;
using System.Xml.Linq;
using StreamRouting.Core.Networks;
using StreamRouting.TestSupport.ClosedLoop;

namespace StreamRouting.Benchmarks.Following;

/// <summary>One morning in SUMO, which a script drives. Nodes, links and vehicles go by their numbers.</summary>
internal sealed class SumoTraffic : ITraffic
{
    private readonly Dictionary<int, Motorist> motorists = [];
    private readonly Process bridge;

    public SumoTraffic(string net, Scenario scenario, bool incident, int seed)
    {
        int[] blockage = incident ? [scenario.Blocked.Index, scenario.BlockedFrom, scenario.BlockedUntil] : [];
        int[] numbers = [seed, scenario.Network.Links.Length, .. blockage];
        bridge = Process.Start(
            new ProcessStartInfo(
                "/usr/bin/python3",
                [Workbench.Yardstick("sumo_bridge.py"), net, .. numbers.Select(number => $"{number}")]
            )
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        )!;
    }

    public static ProvingGround GroundFor(Scenario scenario, string folder)
    {
        var net = Convert(scenario.Network, Directory.CreateDirectory(folder).FullName);
        return new(scenario, (roads, incident, seed) => new SumoTraffic(net, roads, incident, seed));
    }

    /// <summary>Writes the roads for SUMO into a folder, and gives the path of its network.</summary>
    public static string Convert(RoadNetwork network, string folder)
    {
        var plane = new LocalPlane(network.Nodes[0].Position!.Value);
        var nodes =
            from node in network.NodeIds
            let place = plane.ToMetres(network[node].Position!.Value)
            let type = network[node].Control == TrafficControl.Signal ? "traffic_light" : "priority"
            select Element("node", ("id", node.Index), ("x", place.Item1), ("y", place.Item2), ("type", type));
        var edges =
            from id in network.LinkIds
            let link = network[id]
            select Element(
                "edge",
                ("id", id.Index),
                ("from", link.From.Index),
                ("to", link.To.Index),
                ("numLanes", link.Lanes ?? 1),
                ("speed", link.FreeSpeed.MetresPerSecond),
                ("length", link.LengthMetres)
            );
        var turns =
            from entry in network.LinkIds
            from exit in network.Roads.ExitsOf(new Approach(network[entry].To, entry))
            select Element("connection", ("from", entry.Index), ("to", exit.Index));
        var net = Path.Combine(folder, "net.xml");
        Workbench.Execute(
            "netconvert",
            [
                "-n",
                Save("nodes", nodes),
                "-e",
                Save("edges", edges),
                "-x",
                Save("connections", turns),
                "-o",
                net,
                .. "--xml-validation never --no-internal-links --no-warnings --tls.cycle.time 60".Split(' '),
            ]
        );
        return net;

        string Save(string name, IEnumerable<XElement> rows)
        {
            var path = Path.Combine(folder, $"{name}.xml");
            new XElement(name, rows).Save(path);
            return path;
        }
    }

    public LinkMinute[] Advance(IReadOnlyList<Motorist> departing, IReadOnlyList<Motorist> rerouted)
    {
        foreach (var motorist in departing)
        {
            motorists[motorist.Id] = motorist;
        }

        static int[] RouteOf(Motorist motorist) => [.. motorist.Route.Select(link => link.Index)];
        var order = new
        {
            departing = departing.Select(each => new object[] { each.Id, each.Depart, RouteOf(each) }),
            rerouted = rerouted.Select(each => new object[] { each.Id, RouteOf(each) }),
        };
        bridge.StandardInput.WriteLine(JsonSerializer.Serialize(order));
        var answer = JsonElement.Parse(
            bridge.StandardOutput.ReadLine() ?? throw new InvalidOperationException("SUMO has stopped.")
        );
        foreach (var pair in answer.GetProperty("arrived").EnumerateArray())
        {
            motorists[pair[0].GetInt32()].Arrived = pair[1].GetInt32();
        }

        foreach (var pair in answer.GetProperty("committed").EnumerateArray())
        {
            motorists[pair[0].GetInt32()].Committed = pair[1].GetInt32();
        }

        return
        [
            .. answer
                .GetProperty("totals")
                .EnumerateArray()
                .Select(pair => new LinkMinute(pair[0].GetDouble(), pair[1].GetDouble())),
        ];
    }

    public void Dispose()
    {
        bridge.StandardInput.Close();
        bridge.WaitForExit();
        bridge.Dispose();
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(name, attributes.Select(each => new XAttribute(each.Name, each.Value)));
}
