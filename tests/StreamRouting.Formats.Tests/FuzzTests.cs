using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tables;
using StreamRouting.Formats.Tests.Networks;

namespace StreamRouting.Formats.Tests;

/// <summary>
/// Spoils a good file at random, again and again. Each must load as something sound, or be refused in a sentence.
/// </summary>
public sealed class FuzzTests : IDisposable
{
    private static readonly RoadNetwork Town = TestMap.Draw("A---B");

    private static readonly Dictionary<string, byte[]> ReadingSeeds = new Dictionary<string, string>
    {
        ["pems-5min"] = Examples.PemsFiveMinutes,
        ["pems-raw"] = Examples.PemsRaw,
        ["pems-report"] = Examples.PemsReport,
        ["npmrds"] = Examples.Npmrds,
        ["nyc"] = Examples.Nyc,
        ["sumo"] = Examples.Sumo,
        ["datex"] = Examples.Datex3,
        ["wide"] = Examples.Wide,
        ["long"] = Examples.Long,
        ["gps"] = Examples.Gps,
        ["gpx"] = Examples.Gpx,
        ["json-lines"] = Examples.JsonLines,
        ["json"] = $"[{Examples.JsonLines}]",
        ["wzdx"] = Examples.Wzdx,
        ["datex2-situations"] = Tests.Readings.DatexSituationTests.Example,
    }
        .Select(seed => (seed.Key, seed.Value.Utf8()))
        .Concat([
            ("gzip", Examples.Gzip(Examples.Long.Utf8())),
            ("zip", Examples.Zip(("a", Examples.Long.Utf8()))),
            ("xlsx", Examples.PemsWorkbook()),
        ])
        .ToDictionary();

    private static readonly Dictionary<string, string> NetworkSeeds = new()
    {
        ["stations"] = Examples.Stations,
        ["tmc"] = Examples.Tmcs,
        ["nyc"] = Examples.Nyc,
        ["tntp"] = Examples.Tntp,
        ["osm"] = OsmTests.Document(
            OsmTests.Ladder
                + OsmTests.Restriction("no_u_turn", 12, "way 25", 45)
                + OsmTests.Restriction("only_straight_on", 45, "node 5", 56)
        ),
    };

    private readonly TempFolder folder = new();

    public static TheoryData<string> ReadingFormats => [.. ReadingSeeds.Keys];

    public static TheoryData<string> NetworkFormats => [.. NetworkSeeds.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(ReadingFormats))]
    public void Readings(string format) => Fuzz("readings", ReadingSeeds[format], path =>
        {
            var inspection = new Inspection(Town, Instant.FromUtc(2026, 1, 1, 0, 0));
            foreach (
                var file in new ReadingFiles([path], new() { Network = Town }, _ => { }, inspection.Reject).Open(
                    TestContext.Current.CancellationToken
                )
            )
            {
                inspection.Add(file);
            }

            Assert.InRange(inspection.MeanKph ?? 0, 0, 250);
        });

    [Theory]
    [MemberData(nameof(NetworkFormats))]
    public void Networks(string format) =>
        Fuzz("source", NetworkSeeds[format].Utf8(), path =>
            AssertSound(NetworkImport.Read(path, new(), _ => { }).Network)
        );

    [Theory]
    [InlineData("config.csv")]
    [InlineData("node.csv")]
    [InlineData("link.csv")]
    [InlineData("sensor.csv")]
    [InlineData("movement.csv")]
    public void Network_folders(string file)
    {
        var town = NetworkImport.Read(folder.Write("town.osm", NetworkSeeds["osm"]), new(), _ => { }).Network;
        NetworkFolder.Write(
            new SensorPlacer(town).Place([new("s", new(7.0005, 43.001)) { Bearing = 90 }]).Network,
            folder.Path
        );

        Fuzz(file, File.ReadAllBytes(folder[file]), _ => AssertSound(NetworkFolder.Read(folder.Path, _ => { })));
    }

    [Fact]
    public void Sensor_files() =>
        Fuzz("sensors", "id,lat,lon,heading,link_id\na,34.0001,-117.995,90,\nb,34,-117.995,W,BA\n".Utf8(), path =>
            AssertSound(new SensorPlacer(Town).Place(SensorFile.Read(path, _ => { })).Network)
        );

    [Fact]
    public void Holiday_files() =>
        Fuzz("holidays", "date,name\n2024-12-25,a\n26/12/2024,b\n".Utf8(), path =>
            Assert.InRange(HolidayFile.Read(path).Count, 0, 20)
        );

    private static void AssertSound(RoadNetwork network)
    {
        Assert.All(network.Links, link =>
            Assert.True(double.IsFinite(link.FreeFlowSeconds) && link.FreeFlowSeconds > 0, $"{link}")
        );
        Assert.All(network.Nodes, node => Assert.True(node.Position?.IsOnEarth ?? true, $"{node}"));
        Assert.InRange(new NetworkCheck(network).ObservedShare, 0, 1 + 1e-9);
    }

    private void Fuzz(string name, byte[] good, Action<string> read)
    {
        File.WriteAllBytes(folder[name], good);
        read(folder[name]);
        for (var seed = 0; seed < Spoiler.Rounds; seed++)
        {
            File.WriteAllBytes(folder[name], Spoiler.Spoil(good, seed));
            var error = Record.Exception(() => read(folder[name]));
            Assert.True(
                error is null
                    || (
                        error is BadInputException
                        && error.Message.Contains(folder.Path, StringComparison.Ordinal)
                        && !error.Message.Any(char.IsControl)
                    ),
                $"Seed {seed}: {error}"
            );
        }
    }
}
