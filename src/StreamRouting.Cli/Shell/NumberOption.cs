using System.CommandLine;
using System.Globalization;

namespace StreamRouting.Cli.Shell;

/// <summary>Options that take a number, state their default, and refuse one outside their range.</summary>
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

    private static double Parse(
        System.CommandLine.Parsing.ArgumentResult given, string name, double least, double most, bool whole)
    {
        var text = given.Tokens[0].Value;
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            || !(number >= least && number <= most) || (whole && !double.IsInteger(number)))
        {
            given.AddError($"{name} takes a {(whole ? "whole " : "")}number from {least:g} to {most:g}, not '{text}'.");
        }

        return number;
    }
}
