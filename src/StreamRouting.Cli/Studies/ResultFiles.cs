using System.CommandLine;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Studies;

/// <summary>The files that an analysis writes. They are touched only once it has an answer.</summary>
internal static class ResultFiles
{
    public static Option<string> Table(string what, string name = "--out", Option? mayReplace = null) =>
        OverwriteGuard.ResultOption(
            name,
            $"Write {what}, as CSV, or as GeoJSON if the name ends in .geojson.",
            mayReplace
        );

    public static Option<string> Plot(string what)
    {
        var option = OverwriteGuard.ResultOption("--plot", $"Draw {what}, as SVG.");
        option.Validators.Add(given =>
        {
            if (!given.GetValueOrDefault<string>().EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
            {
                given.AddError("--plot takes a name that ends in .svg.");
            }
        });
        return option;
    }

    public static void Write(ParseResult parsed, Option<string> option, Func<ResultTable> result)
    {
        if (parsed.GetValue(option) is not { } path)
        {
            return;
        }

        var table = result();
        using var file = UserFile.Create(path);
        if (Path.GetExtension(path).ToUpperInvariant() is not (".GEOJSON" or ".JSON"))
        {
            table.WriteCsv(file);
            return;
        }

        table.WriteGeoJson(file.BaseStream);
        if (table.Network.Nodes.All(node => node.Position is null))
        {
            Output.Warn(
                $"{path} has no shapes, because the network has no longitudes. `network import --crs` converts a grid."
            );
        }
    }

    public static void Draw(ParseResult parsed, Option<string> option, Func<Plot> plot)
    {
        if (parsed.GetValue(option) is { } path)
        {
            using var file = UserFile.Create(path);
            file.Write(plot().ToSvg());
        }
    }
}
