using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Queries;
using StreamRouting.Queries.Links;

namespace StreamRouting.Cli.Commands;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal static class SensorsCommand
{
    private static readonly Option<string> At = TextOption.One(
        "--at",
        "TIME",
        "Judge them as they stood then. By default now, in event time."
    );
    private static readonly Option<bool> Faulty = new("--faulty") { Description = "Leave out the healthy ones." };

    public static Command Create()
    {
        var command = Output.Command(
            "sensors",
            "List each detector's state, and why.",
            "sensors --faulty --network la --data-dir la-state"
        );
        command.Add(At, Faulty, Output.JsonOption);
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        await StateOptions.WarnIfEmptyAsync(session.Store);
        using var traffic = new StoredTraffic(session.Store);
        var all = await new SensorsQuestion { At = parsed.GetValue(At) }.AnswerAsync(
            new QueryContext(traffic),
            cancellation
        );
        var shown = all
            .Sensors.Where(sensor => sensor.State != SensorState.Healthy || !parsed.GetValue(Faulty))
            .ToList();
        Output.Print(parsed, all with { Sensors = shown }, _ =>
        {
            var width = shown.Select(sensor => UserText.Printable(sensor.SensorId).Length).DefaultIfEmpty().Max();
            foreach (var sensor in shown)
            {
                var use = sensor.LeftOut ? "left out" : "in use";
                Console.WriteLine(
                    $"{UserText.Printable(sensor.SensorId).PadRight(width)}  {sensor.State, -22} {use, -9} "
                        + $"{sensor.Reason}"
                );
            }

            var counts = all
                .Sensors.CountBy(sensor => sensor.State)
                .Select(count => $"{count.Value} {count.Key.Replace('_', ' ')}");
            Console.WriteLine(
                $"{all.Sensors.Count} sensors at {all.At:yyyy-MM-dd HH:mm}: "
                    + $"{string.Join(", ", counts.DefaultIfEmpty("the network has none"))}."
            );
        });
    }
}
