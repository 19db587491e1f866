using System.CommandLine;
using System.Text.Json;
using StreamRouting.Cli.Shell;
using StreamRouting.Client;
using StreamRouting.Core;

namespace StreamRouting.Cli.Commands;

internal static class WatchCommand
{
    private static readonly Option<string> To = TextOption.One(
        "--to",
        "ID",
        "Only towards a node's id (not its name)."
    );
    private static readonly Option<string> Node = TextOption.One("--node", "ID", "Only at a node's id (not its name).");
    private static readonly Option<string> Profile = TextOption
        .One("--profile", "NAME", "Only this profile.")
        .OnlyTyped();
    private static readonly Option<int?> Count = NumberOption.OptionalWhole(
        "--count",
        "N",
        1,
        int.MaxValue,
        "Stop after N messages."
    );

    public static Command Create()
    {
        var command = Output.Command(
            "watch",
            "Print the guidance that stands, and then each change, as a line of JSON.",
            "watch --kafka 127.0.0.1:9092 --to 10x110"
        );
        KafkaOptions.AddTo(command);
        command.Add(To, Node, Profile, Count, StateOptions.Prefix, Output.JsonOption);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var kafka = KafkaOptions.Address(parsed)
            ?? throw new BadInputException(
                "Say where Kafka is with --kafka. `serve` prints the address of the embedded one."
            );
        var options = StateOptions.Defaults(parsed);
        (await KafkaOptions.JoinAsync(kafka, options, topics => [topics.Guidance, topics.Heartbeats])).Dispose();
        var filter = new GuidanceFilter
        {
            Destination = parsed.GetValue(To),
            Node = parsed.GetValue(Node),
            Profile = parsed.GetValue(Profile),
        };
        var left = parsed.GetValue(Count);
        await using var pipe = new OutputPipe(stop);
        await using var hint = options.Time.CreateTimer(
            _ =>
                Output.Note(
                    "Nothing yet. Guidance is published at nodes with a choice, towards named or registered "
                        + "destinations."
                ),
            null,
            TimeSpan.FromSeconds(10),
            Timeout.InfiniteTimeSpan
        );
        try
        {
            await foreach (
                var message in new GuidanceSubscriber(kafka.Settings) { Topics = options.Topics }.ReadAsync(
                    filter,
                    pipe.Over
                )
            )
            {
                hint.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
                Console.WriteLine(JsonSerializer.Serialize(message, MessageJson.Default.GuidanceMessage));
                if (--left == 0)
                {
                    return;
                }
            }
        }
        catch (OperationCanceledException) when (pipe.Over.IsCancellationRequested)
        {
            // Being told to stop, or losing the reader, is the normal end.
        }
    }
}
