using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Corridors;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Networks.Gmns;
using StreamRouting.Formats.Networks.Lines;
using StreamRouting.Formats.Networks.Osm;
using StreamRouting.Formats.Networks.Pems;
using StreamRouting.Formats.Networks.Segments;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

internal sealed record ImportedNetwork(string Format, RoadNetwork Network)
{
    /// <summary>The least certain first.</summary>
    public IReadOnlyList<Inference> Inferences { get; init; } = [];

    /// <summary>What the source says for the federal report, if anything.</summary>
    public IReadOnlyList<SegmentRow> Segments { get; init; } = [];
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

        var sources = InputPaths
            .Files(path)
            .SelectMany(file => new Unpacker(CancellationToken.None).Contents(Source.File(file)));

        // A download of shapefiles has railways and rivers beside its roads.
        if (
            settings.Layer is null
            && (Directory.Exists(path) || path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase))
            && sources.Where(ShapefileLayer.Recognises).Select(each => each.Source.Name).ToList() is [_, _, ..] layers
        )
        {
            var names = string.Join(
                ", ",
                layers.Take(40).Select(name => UserText.Quote(Path.GetFileNameWithoutExtension(name)))
            );
            throw new BadInputException($"{path} has the layers {names}. Name that of the roads with --layer.");
        }

        return sources.Select(each => Read(each, settings, note)).FirstOrDefault(found => found is not null)
            ?? throw new BadInputException(
                $"{path} is not a source of roads. These are: a GMNS folder (unpacked), OpenStreetMap "
                    + "(.osm.pbf or .osm), lines in GeoJSON, a shapefile or a GeoPackage, a SUMO network, "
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
        ImportedNetwork FromLines(string format, LineLayer layer) =>
            new(format, new LineImport(layer, settings, note).Import());

        if (ShapefileLayer.Recognises(opened))
        {
            return
                settings.Layer is null
                || Path.GetFileNameWithoutExtension(source.Name)
                    .Equals(settings.Layer, StringComparison.OrdinalIgnoreCase)
                ? FromLines("shapefile", ShapefileLayer.Read(opened))
                : null;
        }

        if (GeoPackageLayer.Recognises(opened))
        {
            return FromLines("geopackage", GeoPackageLayer.Read(opened, settings.Layer));
        }

        using var text = new TextWindow(source, opened.Bytes);
        if (GeoJsonLayer.Recognises(text.Start))
        {
            return FromLines("geojson", GeoJsonLayer.Read(text));
        }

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
            if (SumoNetwork.Recognises(start, source.Name))
            {
                using var xml = new XmlCursor(text);
                return new("sumo", new SumoNetwork(xml, source.Name, settings, note).Import());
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
        return TmcSegments.Recognises(header) ? TmcSegments.Import(table, settings, note)
            : NycSegments.Recognises(header) ? new("nyc-dot", NycSegments.Import(table, settings, note))
            : new PemsImport(source.Name, note).Import(table, settings);
    }
}
