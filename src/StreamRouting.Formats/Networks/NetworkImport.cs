using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Networks.Gmns;
using StreamRouting.Formats.Networks.Osm;
using StreamRouting.Formats.Networks.Pems;
using StreamRouting.Formats.Networks.Segments;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

internal sealed record ImportedNetwork(string Format, RoadNetwork Network)
{
    /// <summary>The least certain first.</summary>
    public IReadOnlyList<Inference> Inferences { get; init; } = [];
}

/// <summary>Recognises a source of roads by its content, and reads it.</summary>
internal static class NetworkImport
{
    /// <summary>A file, or the first source of roads in a folder or an archive.</summary>
    public static ImportedNetwork Read(string path, ImportSettings settings, Action<string> note)
    {
        if (Directory.Exists(path) && (UserFile.Find(path, "link.csv") ?? UserFile.Find(path, "node.csv")) is not null)
        {
            return new("gmns", GmnsReader.Read(path, settings, note));
        }

        return InputPaths
            .Files(path)
            .SelectMany(file => new Unpacker(CancellationToken.None).Contents(Source.File(file)))
            .Select(each => Read(each, settings, note))
            .FirstOrDefault(found => found is not null)
            ?? throw new BadInputException(
                $"{path} is not a source of roads. These are: a GMNS folder (unpacked), OpenStreetMap "
                    + "(.osm.pbf or .osm), "
                    + "PeMS station metadata, NPMRDS's TMC_Identification.csv, NYC DOT's speeds, and a TNTP _net file."
            );
    }

    /// <summary>What <c>--network</c> takes: a network folder or a TNTP file.</summary>
    public static RoadNetwork FolderOrTntp(string path, Action<string> note)
    {
        using var text = File.Exists(path) ? FileText.Open(path) : null;
        return text is not null && TntpNetwork.Recognises(text.Start)
            ? new TntpNetwork(path, note).Read(text, new ImportSettings())
            : NetworkFolder.Read(path, note);
    }

    private static ImportedNetwork? Read(OpenSource opened, ImportSettings settings, Action<string> note)
    {
        var source = opened.Source;
        using var text = new TextWindow(source, opened.Bytes);
        if (OsmPbf.Recognises(text.Start))
        {
            OsmPbf.CheckWhole(source);
            return new(
                "osm-pbf",
                new OsmImport(source.Name, settings, note).Import(nodes => OsmPbf.Read(source, nodes))
            );
        }

        if (TntpNetwork.Recognises(text.Start))
        {
            return new("tntp", new TntpNetwork(source.Name, note).Read(text, settings));
        }

        if (text.Start.TrimStart() is ['<', ..] start)
        {
            // SUMO's header repeats the options that made the file, among them <osm-files>, so this comes first.
            if (
                start.Contains("<net ", StringComparison.Ordinal)
                || start.Contains("<net>", StringComparison.Ordinal)
                || source.Name.EndsWith(".net.xml", StringComparison.OrdinalIgnoreCase)
            )
            {
                throw new BadInputException(
                    $"{source.Name} is a SUMO network, which cannot be imported. Import the OpenStreetMap "
                        + "extract that it was made "
                        + "from, or write its junctions as node.csv and its edges as link.csv in a GMNS folder."
                );
            }

            return start.Contains("<osm", StringComparison.Ordinal)
                ? new("osm", new OsmImport(source.Name, settings, note).Import(nodes => OsmXml.Read(source, nodes)))
                : null;
        }

        static bool IsHeader(Header row) =>
            Station.Recognises(row) || TmcSegments.Recognises(row) || NycSegments.Recognises(row);
        if (HeaderSearch.Find(text, IsHeader) is not { } header)
        {
            return null;
        }

        using var table = new Table(text, header);
        return TmcSegments.Recognises(header) ? new("npmrds", TmcSegments.Import(table, settings, note))
            : NycSegments.Recognises(header) ? new("nyc-dot", NycSegments.Import(table, settings, note))
            : new PemsImport(source.Name, note).Import(table, settings);
    }
}
