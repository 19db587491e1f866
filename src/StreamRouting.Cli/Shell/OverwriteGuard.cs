using System.Collections.Concurrent;
using System.CommandLine;
using StreamRouting.Core;
using StreamRouting.Formats.Files;

namespace StreamRouting.Cli.Shell;

/// <summary>
/// Keeps a result from overwriting an input or another result, before any command runs. Every argument, and every
/// option that takes a <c>FILE</c> or a <c>DIR</c>, is an input unless it is declared with <see cref="Writes"/>.
/// </summary>
internal static class OverwriteGuard
{
    private static readonly ConcurrentDictionary<Symbol, Declaration> Declared = [];

    /// <summary>
    /// An option that names a file to write, and refuses one that cannot be written before any work is done.
    /// </summary>
    public static Option<string> ResultOption(string name, string description, Symbol? mayReplace = null)
    {
        var option = TextOption.One(name, "FILE", description);
        Declared[option] = new(path => [path])
        {
            IsResult = true,
            IsProbed = true,
            MayReplace = mayReplace,
        };
        return option;
    }

    /// <summary>Declares a result, and the files that its value stands for.</summary>
    public static T Writes<T>(this T symbol, Func<string, IEnumerable<string>> files, string advice = "")
        where T : Symbol
    {
        Declared[symbol] = new(files) { IsResult = true, Advice = advice };
        return symbol;
    }

    /// <summary>Declares an input whose files are not simply those at or under its path.</summary>
    public static T Reads<T>(this T symbol, Func<string, IEnumerable<string>> files, string? byDefault = null)
        where T : Symbol
    {
        Declared[symbol] = new(files) { Default = byDefault };
        return symbol;
    }

    public static bool IsResult(Symbol symbol) => Declared.GetValueOrDefault(symbol)?.IsResult == true;

    public static void Check(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        List<Symbol> symbols =
        [
            .. command.Arguments,
            .. command.Options.Where(option => option.HelpName is "FILE" or "DIR"),
        ];
        foreach (var result in symbols.Where(IsResult))
        {
            var declared = Declared[result];
            if (ValuesOf(parsed, result).Contains(""))
            {
                throw new BadInputException($"{result.Name} is empty, and needs a name.");
            }

            foreach (var path in FilesOf(parsed, result).Where(path => !IsDevice(path)))
            {
                var other = symbols.Find(other =>
                    other != result
                    && other != declared.MayReplace
                    && FilesOf(parsed, other).Any(file => FileIdentity.AreSame(file, path))
                );
                if (
                    other is not null
                    || (File.Exists(Settings.FileName) && FileIdentity.AreSame(Settings.FileName, path))
                )
                {
                    throw new BadInputException(
                        $"{result.Name} would overwrite {path}, which is also given as "
                            + $"{other?.Name ?? "the settings"}.{declared.Advice}"
                    );
                }

                if (declared.IsProbed)
                {
                    UserFile.CheckWritable(path);
                }
            }
        }
    }

    private static IEnumerable<string> ValuesOf(ParseResult parsed, Symbol symbol) =>
        parsed.GetResult(symbol) is { Tokens.Count: > 0 } given ? given.Tokens.Select(token => token.Value)
        : Declared.GetValueOrDefault(symbol)?.Default is { } byDefault ? [byDefault]
        : [];

    private static IEnumerable<string> FilesOf(ParseResult parsed, Symbol symbol) =>
        ValuesOf(parsed, symbol)
            .Where(value => value.Length > 0)
            .SelectMany(Declared.GetValueOrDefault(symbol)?.Files ?? FilesAt);

    // Standard input may be a file that the shell has opened.
    private static List<string> FilesAt(string path) =>
        path == InputPaths.StandardInput ? ["/dev/stdin"] : InputPaths.Existing(path);

    // A device takes any number of writers.
    private static bool IsDevice(string path) =>
        path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);

    private sealed record Declaration(Func<string, IEnumerable<string>> Files)
    {
        public bool IsResult { get; init; }

        public bool IsProbed { get; init; }

        public Symbol? MayReplace { get; init; }

        public string? Default { get; init; }

        public string Advice { get; init; } = "";
    }
}
