using System.CommandLine;

namespace StreamRouting.Cli.Shell;

/// <summary>Options that take a name, a file or a word. Numbers belong to <see cref="NumberOption"/>.</summary>
internal static class TextOption
{
    public static Option<string> One(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<string[]> Repeated(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };
}
