using System.CommandLine;
using System.Globalization;

namespace StreamRouting.Cli.Shell;

/// <summary>
/// Options that take a number, state their default, and refuse one outside their range. Make every such option here.
/// </summary>
internal static class NumberOption
{
    public static Option<double> Real(
        string name,
        string value,
        double usual,
        double least,
        double most,
        string description
    ) => Create(name, value, description, Range.Of(least, most, whole: false), number => number).WithDefault(usual);

    public static Option<double?> Optional(string name, string value, double least, double most, string description) =>
        Create(name, value, description, Range.Of(least, most, whole: false), number => (double?)number);

    public static Option<int> Whole(string name, string value, int usual, int least, int most, string description) =>
        Create(name, value, description, Range.Of(least, most, whole: true), number => (int)number).WithDefault(usual);

    public static Option<int?> OptionalWhole(string name, string value, int least, int most, string description) =>
        Create(name, value, description, Range.Of(least, most, whole: true), number => (int?)number);

    /// <summary>For a number whose range is checked further in, by code that HTTP or other callers share.</summary>
    public static Option<double?> Any(string name, string value, string description) =>
        Create(name, value, description, Range.AnyReal, number => (double?)number);

    /// <summary>The same, for a whole number.</summary>
    public static Option<int?> AnyWhole(string name, string value, string description) =>
        Create(name, value, description, Range.AnyWhole, number => (int?)number);

    private static Option<T> Create<T>(
        string name,
        string value,
        string description,
        Range range,
        Func<double, T> convert
    ) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            CustomParser = given =>
            {
                // No thousands marks: the library's own parser would read 0,5 as 5.
                var text = given.Tokens[0].Value;
                if (
                    !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    || !range.Holds(number)
                )
                {
                    given.AddError($"{name} takes {range.Wording}, not '{text}'.");
                }

                return convert(number);
            },
        };

    private sealed record Range(double Least, double Most, bool IsWhole, string Wording)
    {
        public static Range AnyReal { get; } =
            new(double.MinValue, double.MaxValue, false, "a number, written like 0.5");

        public static Range AnyWhole { get; } = new(-int.MaxValue, int.MaxValue, true, "a whole number");

        public static Range Of(double least, double most, bool whole) =>
            new(least, most, whole, $"a {(whole ? "whole " : "")}number from {least:g} to {most:g}");

        public bool Holds(double number) => number >= Least && number <= Most && (!IsWhole || double.IsInteger(number));
    }
}
