using System.IO.Compression;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Corridors;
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
            ("parquet", Fixture("formats/wide-pandas.parquet")),
            ("gtfs-realtime", Fixture("formats/buses.pb")),
            ("webtris", Fixture("readings/webtris.csv")),
            ("hour-and-day", Fixture("readings/hour-and-day.csv")),
            ("blank-header", Fixture("readings/blank-header.csv")),
            (
                "travel-times",
                "sensor,year,month,day,hour,travel_time_s,volume,occ\nAB,2025,3,4,7,60,9,0.5\nBA,2025,3,4,8,70,0,12\n".Utf8()
            ),
            (
                "java-times",
                "id,time,speed\nAB,Tue Mar 04 07:00:30 UTC 2025,55\nAB,Mar 4 2025 7:05 GMT-0600 (CST),50".Utf8()
            ),
            ("finished-trips", "from,to,depart,measured_seconds,driven_links\nA,B,2025-03-04 07:00,90,AB\n".Utf8()),
        ])
        .ToDictionary();

    private static readonly Dictionary<string, string> NetworkSeeds = new()
    {
        ["stations"] = Examples.Stations,
        ["tmc"] = Examples.Tmcs,
        ["nyc"] = Examples.Nyc,
        ["tntp"] = Examples.Tntp,
        ["geojson"] = File.ReadAllText(Repository.Fixture("formats/roads.geojson")),
        ["sumo"] = File.ReadAllText(Repository.Fixture("formats/town.net.xml")),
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

    [Theory]
    [InlineData("roads.shp")]
    [InlineData("roads.dbf")]
    [InlineData("roads.prj")]
    [InlineData("roads.cpg")]
    public void Shapefiles(string file)
    {
        ZipFile.ExtractToDirectory(Repository.Fixture("formats/roads-shapefile.zip"), folder.Path);
        Fuzz(file, File.ReadAllBytes(folder[file]), _ =>
            AssertSound(NetworkImport.Read(folder["roads.shp"], new(), _ => { }).Network)
        );
    }

    [Fact]
    public void GeoPackages()
    {
        using var bytes = new MemoryStream();
        using var zipped = new GZipStream(
            File.OpenRead(Repository.Fixture("formats/roads.gpkg.gz")),
            CompressionMode.Decompress
        );
        zipped.CopyTo(bytes);
        Fuzz("roads.gpkg", bytes.ToArray(), path =>
            AssertSound(NetworkImport.Read(path, new() { Layer = "roads" }, _ => { }).Network)
        );
    }

    [Fact]
    public void Segment_files() =>
        Fuzz(
            "segments",
            "tmc,miles,f_system,faciltype,nhs,nhs_pct,aadt,active_start_date\nAB,0.6,1,2,1,100,90000,2024-01-01\nx,1,3,1,0,,,\n".Utf8(),
            path =>
                Assert.All(SegmentFile.Read(path, Town, _ => { }), segment =>
                    Assert.InRange(segment.PersonMiles(1.7) ?? 0, 0, double.MaxValue)
                )
        );

    [Fact]
    public void Corridor_files() =>
        Fuzz(CorridorFile.Name, "corridor_id,name,link_id\nc,There and back,AB\nc,,BA\n".Utf8(), _ =>
            Assert.All(CorridorFile.In(folder.Path, Town), corridor => Assert.NotEmpty(corridor.Links))
        );

    private static byte[] Fixture(string name) => File.ReadAllBytes(Repository.Fixture(name));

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
            var reading = Task.Run(() => Record.Exception(() => read(folder[name])));
            var error = reading.Wait(TimeSpan.FromMinutes(1))
                ? reading.Result
                : new TimeoutException("It does not end.");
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
