using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

/// <summary>A network as a user gets it: imported, written to a folder and read again.</summary>
internal sealed record Imported(RoadNetwork Network, List<string> Notes)
{
    public Link this[string id] => Network[Network.LinkNamed(id)];

    public static Imported From(string path, ImportSettings? settings = null)
    {
        using var folder = new TempFolder();
        var notes = new List<string>();
        NetworkFolder.Write(NetworkImport.Read(path, settings ?? new(), notes.Add).Network, folder.Path);
        return new(NetworkFolder.Read(folder.Path, note => Assert.Fail($"Our own folder needed repair: {note}")), notes);
    }

    public static Imported Text(string text)
    {
        using var folder = new TempFolder();
        return From(folder.Write("source.txt", text));
    }

    public static Imported Shared(string path) => From(Repository.Shared($"data/{path}"));

    /// <summary>The links of the shortest legal way from one link to another.</summary>
    public string Way(string first, string last) => string.Join(' ', SimulatedDrive
        .Quickest(Network, Network.LinkNamed(first), Network.LinkNamed(last), link => Network[link].LengthMetres)
        .Select(link => Network[link].Id));

    public string[] LinksOf(string sensor) => [.. Network.FindSensor(sensor)!.Links.Select(link => Network[link].Id)];
}
