using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using static StreamRouting.Formats.Tests.Networks.OsmTests;

namespace StreamRouting.Formats.Tests.Networks;

/// <summary>The maps have nodes 1, 2 and 3 from west to east, and 4, 5 and 6 to the south of them.</summary>
public sealed class TurnCostTests
{
    private const double Never = double.PositiveInfinity;

    // A divided road, eastbound by 12 and 15 m to the north westbound by 15, with a gap between the two.
    private static readonly string Divided =
        """
            <node id='11' lat='43.01' lon='7.00'/><node id='12' lat='43.01' lon='7.01'/><node id='13' lat='43.01' lon='7.02'/>
            <node id='14' lat='43.01014' lon='7.02'/><node id='15' lat='43.01014' lon='7.01'/><node id='16' lat='43.01014' lon='7.00'/>
            <node id='17' lat='43.02' lon='7.01'/><node id='18' lat='43.00' lon='7.01'/>
            """
        + Way(1, "11 12 13", "oneway=yes")
        + Way(2, "14 15 16", "oneway=yes")
        + Way(3, "12 15");

    [Theory]
    [InlineData("w12-1", "w23-1", 0)]
    [InlineData("w12-1", "w25-1", TurnCosts.NearSideSeconds)]
    [InlineData("w23-1r", "w25-1", TurnCosts.FarSideSeconds)]
    [InlineData("w23-1", "w36-1", 0)] // Only a bend.
    [InlineData("w12-1", "w12-1r", TurnCosts.HardUTurnSeconds)] // A junction.
    [InlineData("w12-1r", "w12-1", TurnCosts.UTurnSeconds)] // A dead end.
    [InlineData("w23-1", "w23-1r", Never)] // One way ends and the next begins.
    public void A_turn_costs_by_its_angle_and_its_place(string from, string to, double seconds) =>
        Assert.Equal(seconds, Import(Ladder).SecondsOf(from, to));

    [Fact]
    public void Where_traffic_keeps_left_it_is_the_right_turn_that_waits()
    {
        var town = Imported.Text(Document(Ladder), new() { TimeZone = DateTimeZoneProviders.Tzdb["Europe/London"] });

        Assert.Equal(TurnCosts.FarSideSeconds, town.SecondsOf("w12-1", "w25-1"));
    }

    [Theory]
    [InlineData("1 2 3 6 5 4 1", true)]
    [InlineData("1 4 5 6 3 2 1", false)]
    public void A_roundabout_shows_the_driving_side(string ring, bool left)
    {
        var town = Import(Way(1, ring, "junction=roundabout,ref=A 1;E 5"));

        Assert.Equal(left, town.Network.DrivesOnLeft);
        Assert.True(town["w1-1"].IsRoundabout);
        Assert.Equal("A 1;E 5", town["w1-1"].RouteNumber);
        Assert.Equal(0, town.SecondsOf("w1-1", "w1-2"));
    }

    [Fact]
    public void A_signal_at_the_stop_line_delays_the_junction_beyond_it()
    {
        var signal = $"<node id='7' lat='43.001' lon='7.0008'>{Tags("highway=traffic_signals")}</node>";

        var town = Import(signal + Way(1, "1 7 2 3") + Way(2, "2 5"));

        Assert.Equal(TurnCosts.SignalSeconds, town.SecondsOf("w1-1", "w1-2"));
        Assert.Equal(TurnCosts.SignalSeconds + TurnCosts.NearSideSeconds, town.SecondsOf("w1-1", "w2-1"));
    }

    [Fact]
    public void Turning_back_at_a_dead_end_just_beyond_a_ban_costs_more() =>
        Assert.Equal(
            TurnCosts.HardUTurnSeconds,
            Import(Ladder + Restriction("no_left_turn", 25, "node 5", 56)).SecondsOf("w45-1r", "w45-1")
        );

    [Fact]
    public void A_hop_between_carriageways_costs_as_much_as_turning_back()
    {
        var gap = Import(Divided);
        var crossroads = Import(Divided + Way(4, "15 17") + Way(5, "12 18"));

        Assert.InRange(
            gap.Drive("11", "16")!.TurnSeconds,
            TurnCosts.UTurnSeconds,
            TurnCosts.UTurnSeconds + TurnCosts.FarSideSeconds
        );
        Assert.Equal(TurnCosts.UTurnSeconds, crossroads.Drive("11", "16")!.TurnSeconds);
        Assert.Equal(0, crossroads.Drive("18", "17")!.TurnSeconds);
    }

    [Fact]
    public void Nobody_turns_back_on_a_motorway_even_at_a_ramp()
    {
        var town = Import(Way(1, "1 2 3", "highway=motorway,oneway=no") + Way(2, "2 5", "highway=motorway_link"));

        Assert.Equal(Never, town.SecondsOf("w1-1", "w1-1r"));
    }

    [Fact]
    public void In_Los_Angeles_only_the_end_of_a_freeway_leads_back_and_the_graph_stays_plain()
    {
        var city = new Imported(NetworkFolder.Read(Repository.Shared("data/los-angeles/network"), Assert.Fail), []);
        var network = city.Network;
        double Back(string node) =>
            network
                .TurnsAt(network.NodeNamed(node))
                .Where(turn => network[turn.From].Name == "I-10 W" && network[turn.To].Name == "I-10 E")
                .Select(network.SecondsOf)
                .Single();

        Assert.Equal(Never, Back("10x405"));
        Assert.Equal(TurnCosts.UTurnSeconds, Back("santa-monica"));
        Assert.Equal(network.Links.Length, network.Roads.Graph.ArcCount);
    }

    [Theory]
    [InlineData("tntp", TurnPricing.Free)]
    [InlineData("osm", TurnPricing.All)]
    [InlineData("pems", TurnPricing.UTurns)]
    internal void A_folder_whose_config_does_not_say_is_priced_as_its_source_was(string source, TurnPricing pricing)
    {
        using var folder = new TempFolder();
        var network = Imported
            .Text(
                source switch
                {
                    "tntp" => Examples.Tntp,
                    "osm" => Document(Ladder),
                    _ => Examples.Stations,
                }
            )
            .Network;
        NetworkFolder.Write(network, folder.Path);
        folder.Write(
            "config.csv",
            File.ReadAllText(folder["config.csv"]).Replace("turn_costs", "remark", StringComparison.Ordinal)
        );

        Assert.Equal(pricing, network.TurnPricing);
        Assert.Equal(pricing, NetworkFolder.Read(folder.Path, Assert.Fail).TurnPricing);
    }

    [Fact]
    public void The_penalties_and_signals_of_gmns_are_kept()
    {
        using var folder = new TempFolder();
        folder.Write("config.csv", "long_length,speed\nmeter,kph\n");
        folder.Write("node.csv", "node_id,ctrl_type\na,\nb,signal\nc,no_control\nd,4_stop\n");
        folder.Write("link.csv", "link_id,from_node_id,to_node_id,length\nab,a,b,100\nbc,b,c,100\nbd,b,d,100\n");
        folder.Write("movement.csv", "node_id,ib_link_id,ob_link_id,penalty\nb,ab,bc,25\nb,ab,bd,\n");

        var town = Imported.From(folder.Path);

        Assert.Equal(25, town.Drive("a", "c")!.TurnSeconds);
        Assert.Equal(TurnCosts.SignalSeconds, town.Drive("a", "d")!.TurnSeconds);
        Assert.Same(town.Network.RoadsWithUTurns, town.Network.Roads);
    }

    [Fact]
    public void Few_of_Monacos_bans_are_dodged_by_turning_back()
    {
        var monaco = Imported.Shared("samples/osm/monaco-latest.osm.pbf");
        var network = monaco.Network;
        var geometry = new TurnGeometry(network);
        var never = new RoadGraph(network, turn => geometry.TurnsBack(turn) ? Never : network.SecondsOf(turn));
        bool TurnsBack(LinkId from, Drive drive) =>
            drive
                .Links.Select(link => network.LinkNamed(link.Id))
                .Prepend(from)
                .Zip(drive.Links, (entry, exit) => new Turn(entry, network.LinkNamed(exit.Id)))
                .Any(geometry.TurnsBack);

        var routed = network.BannedTurns.Where(ban => monaco.Drive(ban.From, ban.To) is not null).ToList();
        var dodged = routed.FindAll(ban => TurnsBack(ban.From, monaco.Drive(ban.From, ban.To)!));
        var byChoice = dodged.FindAll(ban => monaco.Drive(ban.From, ban.To, never) is not null);

        Assert.InRange(routed.Count, 41, 52);
        Assert.InRange(byChoice.Count, 0, 7);
    }
}
