using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Networks;

public sealed class NetworkCheckTests
{
    private static readonly RoadNetwork Town = TestMap.Draw(
        """
        A-->B-->C   F---G
        ^   v
        D<--E<--H
        """
    );

    [Fact]
    public void Islands_are_what_the_largest_part_cannot_both_reach_and_leave()
    {
        var check = new NetworkCheck(Town);

        Assert.Equal(["ABDE", "C", "FG", "H"], check.Parts.Select(Ids).Order());
        Assert.Equal(("ABDE", "C", "H"), (Ids(check.Parts[0]), Ids(check.DeadEnds), Ids(check.NoWayIn)));
    }

    [Fact]
    public void A_length_is_bad_if_the_map_rules_it_out_and_the_observed_share_goes_by_length()
    {
        var links = Town.Links.Select(link =>
            link with
            {
                LengthMetres = link.Id switch
                {
                    "AB" => 500,
                    "BC" => 4500,
                    _ => 1000,
                },
            }
        );

        var check = new NetworkCheck(new RoadNetwork(Town.Nodes, links, [Town.FindSensor("AB")!], Town.TimeZone));

        Assert.Equal(["AB", "BC"], check.BadLengths.Select(link => Town[link].Id));
        Assert.Equal(500.0 / 11_000, check.ObservedShare);
    }

    private static string Ids(IEnumerable<NodeId> nodes) => string.Concat(nodes.Select(node => Town[node].Id).Order());
}
