using StreamRouting.Formats.Corridors;

namespace StreamRouting.Formats.Tests;

public sealed class SegmentFileTests
{
    [Theory]
    [InlineData("segment_id,F_System,aadt\nAB,1,9000\n", 1, 0)]
    [InlineData("segment_id,link_id,ref_node_id,start_lr,end_lr,lanes\n1,AB,A,0,50,3\n", 0, 1)]
    public void The_segment_table_of_GMNS_is_passed_over_with_a_note(string table, int segments, int noteCount)
    {
        using var folder = new TempFolder();
        folder.Write(SegmentFile.Name, table);
        List<string> notes = [];

        var read = SegmentFile.In(folder.Path, TestMap.Draw("A---B"), notes.Add);

        Assert.Equal((segments, noteCount), (read.Count, notes.Count));
    }
}
