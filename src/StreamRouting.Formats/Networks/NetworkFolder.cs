using StreamRouting.Core.Networks;
using StreamRouting.Formats.Corridors;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Networks.Gmns;

namespace StreamRouting.Formats.Networks;

/// <summary>The product's own form of a network: a GMNS folder with a <c>sensor.csv</c> and a time zone.</summary>
internal static class NetworkFolder
{
    private static readonly string[] Written = ["config.csv", "node.csv", "link.csv", "sensor.csv", "movement.csv"];

    /// <summary>The files that an import replaces.</summary>
    public static IEnumerable<string> FilesWritten(string folder) =>
        Written.Concat([InferenceFile.Name, SegmentFile.Name]).Select(name => Path.Combine(folder, name));

    /// <summary>The files that are read, or would be if they were there, for a network folder or a TNTP file.</summary>
    public static IEnumerable<string> FilesRead(string path) =>
        Directory.Exists(path)
            ? Written
                .Concat(["geometry.csv", CorridorFile.Name, SegmentFile.Name])
                .Select(name => UserFile.Find(path, name) ?? Path.Combine(path, name))
            : [path, TntpNetwork.NodeFileOf(path)];

    public static RoadNetwork Read(string folder, Action<string> note) =>
        GmnsReader.Read(folder, new ImportSettings(), note);

    public static void Write(RoadNetwork network, string folder) => GmnsWriter.Write(network, folder);
}
