using System.CommandLine;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration;
using StreamRouting.Core;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Shell;

/// <summary>
/// Lets every option be a setting. <c>--data-dir</c> may also be <c>STREAMROUTING_DATA_DIR</c> in the environment, or
/// <c>data_dir</c> in an <c>appsettings.json</c> in the working folder. They win in that order.
/// Microsoft.Extensions.Configuration reads both; what is left here hands the values to the parser, and keeps their
/// sources for the errors that name them.
/// </summary>
internal static class Settings
{
    public const string FileName = "appsettings.json";

    private const string VariablePrefix = "STREAMROUTING_";

    private static readonly ConditionalWeakTable<ParseResult, List<Setting>> Applied = [];
    private static readonly HashSet<Option> NeverSet = [];

    /// <summary>Where a value is, the strongest first.</summary>
    private enum Origin
    {
        CommandLine,
        Environment,
        File,
        Nowhere,
    }

    public static ParseResult Parse(RootCommand root, string[] args)
    {
        // Without this, an id that begins with @ would be read as the name of a file of arguments.
        var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var typed = root.Parse(args, parser);
        var variables = new ConfigurationBuilder().AddEnvironmentVariables(VariablePrefix).Build();
        var file = ReadFile();
        var settings = typed
            .CommandResult.Command.Options.Where(option =>
                option is not { Name: "--help" or "--version" } && !NeverSet.Contains(option) && !IsTyped(typed, option)
            )
            .Select(option => Find(option, variables, Origin.Environment) ?? Find(option, file, Origin.File))
            .OfType<Setting>()
            .Where(setting => setting.Values.Count > 0)
            .ToList();
        var added = settings.SelectMany(
            setting => setting.Values,
            (setting, value) => $"{setting.Option.Name}={value}"
        );
        var end = Array.IndexOf(args, "--") is >= 0 and var literal ? literal : args.Length;
        var parsed = settings.Count == 0 ? typed : root.Parse([.. args[..end], .. added, .. args[end..]], parser);
        Applied.Add(parsed, settings);
        return parsed;
    }

    /// <summary>For an option whose name means something else to another command that may share the settings.</summary>
    public static Option<T> OnlyTyped<T>(this Option<T> option)
    {
        NeverSet.Add(option);
        return option;
    }

    public static bool IsTyped(ParseResult parsed, Option option) => OriginOf(parsed, option) == Origin.CommandLine;

    /// <summary>Whether an option was given in a stronger place than one that it excludes.</summary>
    public static bool Beats(ParseResult parsed, Option option, Option rival) =>
        OriginOf(parsed, option) < OriginOf(parsed, rival);

    /// <summary>
    /// An error, and the source of each setting that it names or quotes, since the user did not type those.
    /// </summary>
    public static string WithSources(string error, ParseResult? parsed)
    {
        bool Has(string word) => Regex.IsMatch(error, $@"(?<![\w-]){Regex.Escape(word)}(?![\w-])");

        // A short value, such as 1, may be in the sentence by chance.
        var named = SettingsOf(parsed)
            .Where(setting =>
                Has(setting.Option.Name) || setting.Values.Any(value => Has(value.Length > 3 ? value : $"'{value}'"))
            );
        return error + string.Concat(named.Select(setting => $" {setting.Option.Name} is set by {setting.Source}."));
    }

    private static List<Setting> SettingsOf(ParseResult? parsed) =>
        parsed is not null && Applied.TryGetValue(parsed, out var settings) ? settings : [];

    private static Origin OriginOf(ParseResult parsed, Option option) =>
        parsed.GetResult(option) is null or { Implicit: true }
            ? Origin.Nowhere
            : SettingsOf(parsed).Find(setting => setting.Option == option)?.Origin ?? Origin.CommandLine;

    private static Setting? Find(Option option, IConfiguration source, Origin origin)
    {
        if (
            source.GetChildren().FirstOrDefault(each => Header.Fold(each.Key) == Header.Fold(option.Name))
            is not { } section
        )
        {
            return null;
        }

        // An array's items are numbered. An object of the same name is another program's.
        var items = section.GetChildren().Where(item => item.Key.All(char.IsAsciiDigit)).Select(item => item.Value);
        List<string> values = [.. items.Prepend(section.Value).OfType<string>().Where(value => value.Length > 0)];
        return values.Count == 0 && section.GetChildren().Any()
            ? null
            : new Setting(option, values, origin, origin == Origin.File ? FileName : VariablePrefix + section.Key);
    }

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

    private sealed record Setting(Option Option, List<string> Values, Origin Origin, string Source);
}
