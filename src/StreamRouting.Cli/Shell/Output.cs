using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace StreamRouting.Cli.Shell;

/// <summary>Results go to standard output; everything else goes to standard error.</summary>
internal static class Output
{
    private static readonly JsonSerializerOptions JsonOptions = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
        WriteIndented = true,
    };

    /// <summary>For results too long to be read by eye.</summary>
    public static JsonSerializerOptions CompactJson { get; } = new(JsonOptions) { WriteIndented = false };

    /// <summary>Takes the notes while a progress bar is drawn, which would otherwise rub them out.</summary>
    public static Action<string>? AboveProgress { get; set; }

    public static Option<bool> JsonOption { get; } =
        new("--json") { Description = "Print the result as one JSON document." };

    /// <summary>A command whose help ends with an example.</summary>
    public static Command Command(string name, string summary, string example) =>
        new CommandWithExample(name, summary, $"streamrouting {example}");

    /// <summary>Prints <paramref name="result"/> as JSON if that was asked for, and otherwise for a person.</summary>
    public static void Print<T>(ParseResult parsed, T result, Action<T> forPerson)
    {
        if (parsed.GetValue(JsonOption))
        {
            Console.Out.WriteLine(JsonSerializer.Serialize(result, JsonOptions));
        }
        else
        {
            forPerson(result);
        }
    }

    public static void Note(string message) => (AboveProgress ?? Console.Error.WriteLine)(message);

    public static void Warn(string message) => Note($"warning: {message}");
}
