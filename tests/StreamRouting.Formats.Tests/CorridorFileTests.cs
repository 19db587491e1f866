using StreamRouting.Core;
using StreamRouting.Formats.Corridors;

namespace StreamRouting.Formats.Tests;

public sealed class CorridorFileTests
{
    [Theory]
    [InlineData("east,XY", "line 3: the network has no link 'XY'.")]
    [InlineData("east,CD", "line 3: link 'CD' does not begin where 'AB' ends.")]
    [InlineData("East.,BC", "line 3: corridor 'East.' was written 'east' above; spell it one way.")]
    public void A_corridor_that_is_broken_is_refused_by_line(string row, string expected)
    {
        using var folder = new TempFolder();
        folder.Write(CorridorFile.Name, $"corridor_id,link_id\neast,AB\n{row}\n");

        Assert.EndsWith(
            expected,
            Assert.Throws<BadInputException>(() => CorridorFile.In(folder.Path, TestMap.Draw("A-B-C-D"))).Message
        );
    }
}
