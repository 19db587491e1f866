using System.CommandLine;
using Microsoft.Extensions.Configuration;
using StreamRouting.Core;

namespace StreamRouting.Cli.Shell;

/// <summary>
/// Gives every option a second home. <c>--data-dir</c> may also be <c>STREAMROUTING_DATA_DIR</c> in the environment, or
/// <c>data_dir</c> in an <c>appsettings.json</c> in the working folder. They win in that order.
/// </summary>
internal static class Settings
{
    private const string FileName = "appsettings.json";

    public static ParseResult Parse(RootCommand root, string[] args)
    {
        // Without this, an id that begins with @ would be read as the name of a file of arguments.
        var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var typed = root.Parse(args, parser);
        IConfiguration[] sources = [new ConfigurationBuilder().AddEnvironmentVariables("STREAMROUTING_").Build(), ReadFile()];
        var added = typed.CommandResult.Command.Options
            .Where(option => option is not { Name: "--help" or "--version" } && typed.GetResult(option) is null or { Implicit: true })
            .SelectMany(option => ValuesOf(option, sources).Select(value => $"{option.Name}={value}"))
            .ToList();
        var end = Array.IndexOf(args, "--") is >= 0 and var literal ? literal : args.Length;
        return added.Count == 0 ? typed : root.Parse([.. args[..end], .. added, .. args[end..]], parser);
    }

    private static IEnumerable<string> ValuesOf(Option option, IConfiguration[] sources)
    {
        var section = sources.SelectMany(source => source.GetChildren()).FirstOrDefault(each => Fold(each.Key) == Fold(option.Name));
        var values = section?.GetChildren().Select(item => item.Value).Prepend(section.Value) ?? [];
        return values.OfType<string>().Where(value => value.Length > 0);
    }

    private static string Fold(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private static IConfiguration ReadFile()
    {
        if (!File.Exists(FileName))
        {
            return new ConfigurationBuilder().Build();
        }

        try
        {
            using var file = File.OpenRead(FileName);
            return new ConfigurationBuilder().AddJsonStream(file).Build();
        }
        catch (Exception error) when (error is System.Text.Json.JsonException or FormatException)
        {
            throw new BadInputException($"{FileName} cannot be read: {error.Message}", error);
        }
    }
}
