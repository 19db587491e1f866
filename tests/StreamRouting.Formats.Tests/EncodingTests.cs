using System.Text;
using StreamRouting.Core;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Tests.Networks;

namespace StreamRouting.Formats.Tests;

public sealed class EncodingTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("utf-32BE", true)]
    [InlineData("windows-1252", false)]
    public void One_accent_is_enough_in_every_promised_encoding(string encoding, bool marked) =>
        Assert.All(["Café", "Cañada", "Hôpital", "Città", "€5"], name =>
            Assert.Equal(
                name,
                Assert
                    .Single(
                        Loaded
                            .From(Save($"sensor,time,speed_kph\n{name},2024-05-21T07:30Z,50\n", encoding, marked))
                            .Detectors
                    )
                    .SensorId
            )
        );

    [Theory]
    [InlineData("ISO-8859-2", "ISO-8859-2", "Łódź")]
    [InlineData("windows-1251", "windows-1251", "Тверская")]
    [InlineData("Shift_JIS", "Shift_JIS", "銀座")]
    [InlineData("ISO-8859-1", "windows-1252", "«Fuß» €")]
    [InlineData("UTF-16", "utf-8", "Łódź")]
    [InlineData("UTF-8", "utf-16", "Łódź")]
    [InlineData("UTF-8", "windows-1252", "Café")]
    public void Every_reader_of_XML_takes_the_declared_encoding_unless_that_is_a_stale_Unicode_one(
        string declared,
        string saved,
        string name
    )
    {
        string Xml(string body) => Save($"\n<?xml version='1.0' encoding='{declared}'?>{body}", saved);
        var way =
            $"<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='primary'/><tag k='name' v='{name}'/></way>";
        var measured =
            $"<measurementSiteReference id='{name}'/><measurementTimeDefault>2024-05-21T07:30:00Z</measurementTimeDefault>"
            + "<averageVehicleSpeed><speed>50</speed></averageVehicleSpeed>";

        Assert.Equal(name, Imported.From(Xml($"<osm>{Examples.OsmNodes}{way}</osm>"))["w1-1"].Name);
        Assert.Equal(
            name,
            Assert.Single(SensorFile.Read(Xml($"<t><measurementSite id='{name}'/></t>"), Assert.Fail)).Id
        );
        Assert.Equal(
            name,
            Loaded.From(Xml(Examples.Sumo.Replace("e1", name, StringComparison.Ordinal))).Detectors[0].SensorId
        );
        Assert.Equal(
            name,
            Loaded
                .From(Xml($"<payload><siteMeasurements>{measured}</siteMeasurements></payload>"))
                .Detectors[0]
                .SensorId
        );
    }

    [Fact]
    public void An_unknown_declared_encoding_is_refused_by_name() =>
        Assert.Contains(
            "line 1: the encoding 'klingon' is not known",
            Assert
                .Throws<BadInputException>(() => Loaded.Text("<?xml version='1.0' encoding='klingon'?><gpx/>"))
                .Message
        );

    [Theory]
    [InlineData(100)]
    [InlineData(SourceStream.MaxRead)]
    [InlineData(3 * SourceStream.MaxRead)]
    public void A_live_source_is_not_asked_for_more_while_a_line_waits(int length)
    {
        var source = Source.File("pipe") with { IsLive = true };
        using var window = new TextWindow(source, new SilentAfter($"{new string('x', length - 1)}\n".Utf8()));

        Assert.True(window.TryReadLine(out var line, out _));
        Assert.Equal(length - 1, line.Length);
    }

    private string Save(string text, string name, bool marked = false)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        File.WriteAllBytes(folder["saved"], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);
        return folder["saved"];
    }

    private sealed class SilentAfter(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(Span<byte> buffer) =>
            Position < Length ? base.Read(buffer) : throw new InvalidOperationException("A pipe would wait here.");
    }
}
