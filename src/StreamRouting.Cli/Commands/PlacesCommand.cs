using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Cli.Commands;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal static class PlacesCommand
{
    private static readonly Argument<string[]> Words = new("WORDS")
    {
        Description = "Part of a name, or two roads that meet.",
        Arity = ArgumentArity.OneOrMore,
        Validators =
        {
            // The parser gives a list of words whatever it does not know.
            result =>
            {
                if (
                    result.Tokens.FirstOrDefault(token => token.Value.StartsWith("--", StringComparison.Ordinal)) is
                    { } option
                )
                {
                    result.AddError($"places has no option {UserText.Quote(option.Value)}.");
                }
            },
        },
    };

    private static readonly Option<int?> Count = NumberOption
        .OptionalWhole("--count", "N", 1, PlacesQuestion.MaxCount, "The most to list. By default 10.")
        .OnlyTyped();

    public static Command Create()
    {
        var command = Output.Command(
            "places",
            "Search for roads, junctions and named places.",
            "places I-10 at I-405 --network la"
        );
        command.Arguments.Add(Words);
        command.Add(NetworkOptions.Folder, Count, Output.JsonOption);
        command.SetAction(parsed =>
        {
            var question = new PlacesQuestion
            {
                Q = string.Join(' ', parsed.GetRequiredValue(Words)),
                Count = parsed.GetValue(Count),
            };
            Output.Print(parsed, question.AnswerOn(NetworkOptions.Network(parsed)), Print);
        });
        return command;
    }

    private static void Print(FoundPlaces found)
    {
        foreach (var place in found.Places)
        {
            var location = string.Join(',', place.Location ?? []);
            Console.WriteLine(
                $"{UserText.Printable(place.Name), -50} {location, -22} "
                    + $"{(place.Kind == "road" ? "near " : "")}node {UserText.Printable(place.NodeId)}"
            );
        }

        Console.Write(found.Places.Count == 0 ? "No road or place has those words in its name.\n" : "");
    }
}
