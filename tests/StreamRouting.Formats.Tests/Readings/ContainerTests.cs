using StreamRouting.Core;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Formats.Tests.Readings;

public sealed class ContainerTests
{
    private static readonly byte[] Day = (
        "time,a (km/h)\n"
        + string.Concat(Enumerable.Range(0, 60).Select(minute => $"2024-05-21 07:{minute:00},{minute + 20}\n"))
    ).Utf8();

    [Fact]
    public void Archives_are_opened_whatever_they_are_called_and_their_other_files_are_named()
    {
        var zip = Examples.Zip(
            ("b.gz", Examples.Gzip(Day)),
            ("Contents.txt", "Your export.".Utf8()),
            ("__MACOSX/._b", [0, 5, 22, 7]),
            ("in/a.zip", Examples.Zip(("a", Day)))
        );

        var loaded = Loaded.Bytes(Examples.Gzip(zip), name: "download");

        Assert.Equal(120, loaded.Readings.Count);
        Assert.EndsWith("download/in/a.zip/a", loaded.Files[1].Name);
        Assert.Contains("Contents.txt", Assert.Single(loaded.Notes));
    }

    [Fact]
    public void Gzip_files_joined_end_to_end_are_all_read() =>
        Assert.Equal(120, Loaded.Bytes([.. Examples.Gzip(Day), .. Examples.Gzip(Day)]).Readings.Count);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_archive_cut_short_anywhere_is_an_error(bool zip)
    {
        var whole = zip ? Examples.Zip(("a.csv", Day)) : Examples.Gzip(Day);
        foreach (
            var length in Enumerable
                .Range(4, whole.Length - 4)
                .Where(length => length % 13 == 0 || length > whole.Length - 10)
        )
        {
            Assert.Contains(
                "cut short or damaged",
                Assert.Throws<BadInputException>(() => Loaded.Bytes(whole[..length])).Message
            );
        }
    }

    [Fact]
    public void A_changed_digit_inside_a_zip_is_caught_by_its_checksum()
    {
        var zip = Examples.Zip(("a.csv", Day));
        zip[zip.AsSpan().IndexOf(",45\n"u8) + 1] = (byte)'9';

        Assert.Contains(
            "a.csv is cut short or damaged",
            Assert.Throws<BadInputException>(() => Loaded.Bytes(zip)).Message
        );
    }

    [Fact]
    public void Archives_may_not_nest_without_end()
    {
        var nested = Enumerable.Range(0, 6).Aggregate(Day, (bytes, _) => Examples.Gzip(bytes));

        Assert.Contains(
            "more than 4 archives deep",
            Assert.Throws<BadInputException>(() => Loaded.Bytes(nested)).Message
        );
    }

    [Theory]
    [InlineData("", "it is empty")]
    [InlineData("\0\0\0\u0001\0\0\0\u0002\0\0\0\u0003\0\0", "it is not text")]
    [InlineData("<!DOCTYPE html><html><body>Please log in<br></body></html>", "it is XML or HTML")]
    [InlineData("BZh91AY&SY", "is a bzip2 file")]
    [InlineData(Examples.Stations, "is for `streamrouting network import`")]
    public void A_file_of_something_else_is_told_what_it_is(string text, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Loaded.Text(text)).Message);

    [Fact]
    public void A_missing_path_is_refused_before_anything_is_read()
    {
        using var folder = new TempFolder();
        var files = new ReadingFiles(
            [folder.Write("a.csv", Examples.Long), folder["b.csv"]],
            new(),
            _ => { },
            _ => { }
        );

        Assert.EndsWith(
            "b.csv does not exist.",
            Assert.Throws<BadInputException>(() => files.Open(TestContext.Current.CancellationToken)).Message
        );
    }

    [Fact]
    public void Progress_goes_by_bytes_and_the_line_by_readings()
    {
        using var folder = new TempFolder();
        var files = new ReadingFiles(
            [folder.Write("a.csv", Examples.Long), folder.Write("b.csv", Examples.Long)],
            new(),
            _ => { },
            _ => { }
        );

        var seen = files
            .Open(TestContext.Current.CancellationToken)
            .SelectMany(file => file.Readings.Select(_ => (file.Line, files.Progress)))
            .ToList();

        Assert.Equal([(2, 0.5), (3, 0.5), (2, 1), (3, 1)], seen);
    }
}
