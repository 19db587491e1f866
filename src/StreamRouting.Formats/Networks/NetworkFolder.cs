using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks.Gmns;

namespace StreamRouting.Formats.Networks;

/// <summary>The product's own form of a network: a GMNS folder with a <c>sensor.csv</c> and a time zone.</summary>
internal static class NetworkFolder
{
    public static RoadNetwork Read(string folder, Action<string> note) => GmnsReader.Read(folder, new ImportSettings(), note);

    public static void Write(RoadNetwork network, string folder) => GmnsWriter.Write(network, folder);
}
