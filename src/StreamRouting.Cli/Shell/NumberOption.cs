using System.CommandLine;
using System.Globalization;

namespace StreamRouting.Cli.Shell;

/// <summary>Options that take a number, state their default, and refuse one outside their range. Make every such option here.</summary>
internal static class NumberOption
{
    public static Option<double> Real(string name, string value, double usual, double least, double most, string description) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            DefaultValueFactory = _ => usual,
            CustomParser = given => Parse(given, name, least, most, whole: false),
        };

    public static Option<double?> Optional(string name, string value, double least, double most, string description) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            CustomParser = given => Parse(given, name, least, most, whole: false),
        };

    public static Option<int> Whole(string name, string value, int usual, int least, int most, string description) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            DefaultValueFactory = _ => usual,
            CustomParser = given => (int)Parse(given, name, least, most, whole: true),
        };

    public static Option<int?> OptionalWhole(string name, string value, int least, int most, string description) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            CustomParser = given => (int)Parse(given, name, least, most, whole: true),
        };

    /// <summary>For a number whose range is checked further in, by code that HTTP or other callers share.</summary>
    public static Option<double?> Any(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description, CustomParser = given => ParseAny(given, name, whole: false) };

    /// <summary>The same, for a whole number.</summary>
    public static Option<int?> AnyWhole(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description, CustomParser = given => (int)ParseAny(given, name, whole: true) };

    private static double ParseAny(System.CommandLine.Parsing.ArgumentResult given, string name, bool whole)
    {
        var text = given.Tokens[0].Value;
        if (!TryParse(text, whole, out var number) || (whole && Math.Abs(number) > int.MaxValue))
        {
            given.AddError($"{name} takes {(whole ? "a whole number" : "a number, written like 0.5")}, not '{text}'.");
        }

        return number;
    }

    // No thousands marks: the library's own parser would read 0,5 as 5.
    private static bool TryParse(string text, bool whole, out double number) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number)
        && double.IsFinite(number) && (!whole || double.IsInteger(number));

    private static double Parse(
        System.CommandLine.Parsing.ArgumentResult given, string name, double least, double most, bool whole)
    {
        var text = given.Tokens[0].Value;
        if (!TryParse(text, whole, out var number) || number < least || number > most)
        {
            given.AddError($"{name} takes a {(whole ? "whole " : "")}number from {least:g} to {most:g}, not '{text}'.");
        }

        return number;
    }
}
