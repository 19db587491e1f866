using System.CommandLine;
using System.Net.NetworkInformation;
using Microsoft.Extensions.Logging;
using StreamRouting.Cli.Demo;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Gateway;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Commands;

internal static class DemoCommand
{
    private static readonly Option<bool> Once = new("--once")
    {
        Description = "Play the morning quickly, and stop. --json does so too.",
    };
    private static readonly Option<bool> NoBrowser = new("--no-browser") { Description = "Do not open the map." };

    public static Command Create()
    {
        var command = Output.Command(
            "demo",
            "Watch the whole pipeline guide traffic through a generated city.",
            "demo"
        );
        command.Add(Once, NoBrowser, ServeCommand.Urls, Output.JsonOption);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var scratch = Directory.CreateTempSubdirectory("streamrouting-demo-");
        try
        {
            await RunAsync(parsed, DemoCity.Build(), scratch.FullName, stop);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static async Task RunAsync(ParseResult parsed, RoadNetwork city, string scratch, CancellationToken stop)
    {
        var json = parsed.GetValue(Output.JsonOption);
        var lines = new List<DemoLine>();
        var once = json || parsed.GetValue(Once);
        var say = json ? Output.Note : (Action<string>)Console.WriteLine;
        var gateway = new GatewayOptions { Urls = parsed.GetValue(ServeCommand.Urls) ?? FreeUrl() }.Checked();
        var options = new PipelineOptions { Serves = true, Partitions = 2 };
        var story = new DemoStory(city, line =>
        {
            lines.AddRange(json ? [line] : []);
            say($"{line.Time:HH:mm}  {line.Text}");
        });

        say($"Generating a city of {city.Links.Length} links, with {DemoStory.HistoryDays} days of history.");
        await using var session = new StoreSession(
            await DataFolder.OpenAsync(scratch, FolderUse.Serve, Output.Note, options.Time, stop),
            city,
            new TrafficCalendar(city.TimeZone),
            options
        );
        await story.StoreHistoryAsync(session.Store);
        using var broker = new DevelopmentBroker().WithTopics(options);
        await using var pipeline = await GatewayHost.StartAsync(
            gateway,
            options,
            session.Store,
            new KafkaAddress(broker.Address) { IsEmbedded = true },
            Logging.At(LogLevel.Warning)
        );
        var playing = PlayAsync();
        await (
            once
                ? pipeline.Context.Health.WhileAliveAsync(playing)
                : ServeCommand.UntilStoppedAsync(pipeline, playing, stop)
        );
        Output.Print(parsed, new { Story = lines }, _ => { });

        async Task PlayAsync()
        {
            await pipeline.StartedAsync(stop);
            var map = $"{pipeline.Url()}/#from={DemoStory.Origin}&to={DemoStory.Destination}";
            say($"The map is at {map}{(once ? "" : " until you press Ctrl-C")}.");
            say($"Kafka is at {broker.Address}, and Redis at {session.Store.Redis.Address}.");
            if (!once && !Console.IsOutputRedirected && !parsed.GetValue(NoBrowser))
            {
                Browse(map);
            }

            say("\nA weekday rush hour. The guidance topic tells a driver at West Junction, bound for the Airport:\n");

            // Brisk while the story is told, and then slow enough to explore.
            TimeSpan Pace(int minute) =>
                TimeSpan.FromSeconds(
                    once || minute == 0 ? 0.1
                    : minute < DemoStory.Minutes ? 0.6
                    : 3
                );
            await story.PlayAsync(pipeline, once ? DemoStory.Minutes : int.MaxValue, Pace, stop);
        }
    }

    private static void Browse(string url)
    {
        try
        {
            System
                .Diagnostics.Process.Start(new System.Diagnostics.ProcessStartInfo(url) { UseShellExecute = true })
                ?.Dispose();
        }
        catch (System.ComponentModel.Win32Exception)
        {
            // There is no browser here, and the address has been printed.
        }
    }

    // The usual port if it is free, so that the README's address works, and otherwise any.
    private static string FreeUrl()
    {
        var usual = new Uri(GatewayOptions.DefaultUrl).Port;
        return IPGlobalProperties
            .GetIPGlobalProperties()
            .GetActiveTcpListeners()
            .Any(listener => listener.Port == usual)
            ? GatewayOptions.AnyFreePort
            : GatewayOptions.DefaultUrl;
    }
}
