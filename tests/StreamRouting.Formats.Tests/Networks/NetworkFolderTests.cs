using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

public sealed class NetworkFolderTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly List<string> notes = [];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_written_network_reads_back_the_same()
    {
        var town = TestMap.Draw(
            """
            A---B-->C
            |   |
            D---E
            """,
            "ABE",
            "EBC"
        );

        NetworkFolder.Write(town, folder.Path);
        var read = NetworkFolder.Read(folder.Path, notes.Add);

        Assert.Equal(town.Nodes, read.Nodes.AsEnumerable());
        Assert.Equal(town.Links.Select(Plain), read.Links.Select(Plain));
        Assert.Equal(
            town.Sensors.Select(sensor => (sensor.Id, sensor.Links[0])),
            read.Sensors.Select(sensor => (sensor.Id, sensor.Links[0]))
        );
        Assert.True(town.BannedTurns.SetEquals(read.BannedTurns));
        Assert.Equal(town.TimeZone, read.TimeZone);
        Assert.Empty(notes);
    }

    [Fact]
    public void Los_Angeles_and_a_day_of_its_speeds_load_whole()
    {
        var network = NetworkFolder.Read(Repository.Shared("data/los-angeles/network"), notes.Add);
        var day = Loaded.From(Repository.Shared("data/los-angeles/speeds/2012-05-01.csv"), new() { Network = network });

        Assert.Equal((226, 269, 228), (network.Nodes.Length, network.Links.Length, network.Sensors.Length));
        Assert.Equal(325, network.Links.Sum(link => link.LengthMetres) / Speed.MetresPerMile, 0);
        Assert.Equal(65_664, day.Readings.Count);
        Assert.Equal("716939 2012-05-01 07:00 114.4", day.Lines[0]);
        Assert.Contains("mph", Assert.Single(day.Notes));
        Assert.Empty(notes);
    }

    private static Link Plain(Link link) => link with { Geometry = [], OsmNodes = [] };
}
