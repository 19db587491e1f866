using System.Text.Json;
using StreamRouting.Core;

namespace StreamRouting.Analysis;

/// <summary>A way to answer a question, by the names that users give to both.</summary>
/// <param name="Find">The question.</param>
/// <param name="Name">The algorithm.</param>
/// <param name="IsExact">False for one that can miss the best answer even when it runs to its end.</param>
internal sealed record Method(string Find, string Name, bool IsExact = true)
{
    /// <summary>The first that fits what was given, so that a list names its defaults first.</summary>
    public static Method Choose(IReadOnlyList<Method> known, string? find, string? name)
    {
        var fitting = known.Where(method => Fits(find, method.Find)).ToList();
        return fitting.Count == 0
            ? throw new BadInputException(
                $"One can find {Listed(known.Select(method => method.Find))}, but not {UserText.Quote(find)}."
            )
            : fitting.Find(method => Fits(name, method.Name))
                ?? throw new BadInputException(
                    $"The method must be {Listed(fitting.Select(method => method.Name))}, not {UserText.Quote(name)}."
                );
    }

    /// <summary>The member of an enumeration that a word such as <c>ssd-mean</c> stands for.</summary>
    public static T Parse<T>(string word, string what)
        where T : struct, Enum =>
        Enum.GetValues<T>().Cast<T?>().FirstOrDefault(value => Fits(word, $"{value}"))
        ?? throw new BadInputException(
            $"The {what} must be {Listed(Enum.GetValues<T>().Select(WordFor))}, not {UserText.Quote(word)}."
        );

    public static string WordFor<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName($"{value}");

    public static string Listed(IEnumerable<string> words) =>
        words.Distinct().Select(word => UserText.Printable(word)).ToArray() switch
        {
            [.. { Length: > 0 } most, var last] => $"{string.Join(", ", most)} or {last}",
            var few => string.Concat(few),
        };

    /// <summary>Refuses a question with every fault named.</summary>
    public static void Require(params (bool Holds, string Rule)[] rules)
    {
        if (string.Join(" ", rules.Where(rule => !rule.Holds).Select(rule => rule.Rule)) is { Length: > 0 } faults)
        {
            throw new BadInputException(faults);
        }
    }

    private static bool Fits(string? given, string name) =>
        given is null
        || given
            .Where(char.IsLetterOrDigit)
            .Select(char.ToUpperInvariant)
            .SequenceEqual(name.Where(char.IsLetterOrDigit).Select(char.ToUpperInvariant));
}
