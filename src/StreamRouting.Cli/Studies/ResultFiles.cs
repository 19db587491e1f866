using System.CommandLine;
using System.CommandLine.Parsing;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Studies;

/// <summary>The files that an analysis writes. They are touched only once it has an answer.</summary>
internal static class ResultFiles
{
    private static readonly string[] NetworkTables = ["node", "link", "config", "geometry", "movement", "sensor", "corridor"];

    public static Option<string> Table(string what, string name = "--out") =>
        Checked(TextOption.One(name, "FILE", $"Write {what}, as CSV, or as GeoJSON if the name ends in .geojson."));

    public static Option<string> Drawing(string what) =>
        Checked(TextOption.One("--plot", "FILE", $"Draw {what}, as SVG."), ".svg");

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
            Output.Warn($"{path} has no shapes, because the network has no longitudes. `network import --crs` converts a grid.");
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

    // A path that cannot be written should not cost a whole run, nor a failed run the results of the one before.
    private static Option<string> Checked(Option<string> option, string? extension = null)
    {
        option.Validators.Add(given =>
        {
            var path = given.GetValueOrDefault<string>();
            try
            {
                UserFile.CheckWritable(extension is null || path.EndsWith(extension, StringComparison.OrdinalIgnoreCase) ? path
                    : throw new BadInputException($"{option.Name} takes a name that ends in {extension}."));
                if (OtherUseOf(path, given) is { } other)
                {
                    given.AddError($"{option.Name} would overwrite {path}, which is also given as {other}.");
                }
            }
            catch (BadInputException refusal)
            {
                given.AddError(refusal.Message);
            }
        });
        return option;
    }

    // A warm start is read in full before the routes that replace it are written. A device takes any number of writers.
    private static string? OtherUseOf(string path, OptionResult output) => path.StartsWith("/dev/", StringComparison.Ordinal)
        ? null
        : ((CommandResult)output.Parent!).Children.OfType<OptionResult>()
            .Where(other => other != output && (output.Option.Name, other.Option.Name) is not ("--routes", "--warm-start"))
            .FirstOrDefault(other => FilesOf(other).Any(file => IsSame(file, path)))?.Option.Name;

    private static IEnumerable<string> FilesOf(OptionResult given) =>
        from token in given.Option.HelpName == "FILE" || given.Option == NetworkOptions.Folder ? given.Tokens : []
        where token.Value.Length > 0
        from file in Directory.Exists(token.Value) ? NetworkTables.Select(name => Path.Combine(token.Value, $"{name}.csv")) : [token.Value]
        select file;

    private static bool IsSame(string one, string other)
    {
        static string Real(string path) =>
            new FileInfo(path) is var file && file.LinkTarget is { } target ? Path.GetFullPath(target, file.DirectoryName!) : file.FullName;
        return Real(one).Equals(Real(other), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);
    }
}
