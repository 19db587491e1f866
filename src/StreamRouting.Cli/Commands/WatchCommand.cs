using System.CommandLine;
using System.Text.Json;
using StreamRouting.Cli.Shell;
using StreamRouting.Client;
using StreamRouting.Core;

namespace StreamRouting.Cli.Commands;

internal static class WatchCommand
{
    private static readonly Option<string> To = new("--to") { HelpName = "NODE", Description = "Only towards this node." };
    private static readonly Option<string> From = new("--from") { HelpName = "NODE", Description = "Only at this node." };
    private static readonly Option<string> Profile = new("--profile-name") { HelpName = "NAME", Description = "Only this profile." };
    private static readonly Option<int?> Count = new("--count") { HelpName = "N", Description = "Stop after N messages." };

    public static Command Create()
    {
        var command = Output.Command(
            "watch",
            "Print the guidance that stands, and then each change, as a line of JSON.",
            "watch --kafka 127.0.0.1:9092 --to 10x110");
        KafkaOptions.AddTo(command);
        command.Add(To, From, Profile, Count, StateOptions.Prefix, Output.JsonOption);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var kafka = KafkaOptions.Address(parsed)
            ?? throw new BadInputException("Say where Kafka is with --kafka. `serve` prints the address of the embedded one.");
        var options = StateOptions.Defaults(parsed);
        (await KafkaOptions.ConnectAsync(kafka, options)).Dispose();
        var filter =
            new GuidanceFilter { Destination = parsed.GetValue(To), Node = parsed.GetValue(From), Profile = parsed.GetValue(Profile) };
        var left = parsed.GetValue(Count) is not < 1 ? parsed.GetValue(Count) : throw new BadInputException("--count must be at least 1.");
        await using var hint = new Timer(
            _ => Output.Note("Nothing yet. Guidance is published at nodes with a choice, towards named or registered destinations."),
            null, 10_000, -1);
        try
        {
            await foreach (var message in new GuidanceSubscriber(kafka.Settings, options.Prefix).ReadAsync(filter, stop))
            {
                hint.Change(-1, -1);
                Console.WriteLine(JsonSerializer.Serialize(message, MessageJson.Default.GuidanceMessage));
                if (--left == 0)
                {
                    return;
                }
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Being told to stop is the normal end.
        }
    }
}
