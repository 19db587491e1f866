using System.Diagnostics;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>The sample host sees no internals, so it also shows that the public API is enough.</summary>
public sealed class EmbeddedHostTests
{
    [Fact]
    public async Task Its_source_feeds_its_sink_and_its_forecaster_turns_both_guidance_and_routes()
    {
        using var folder = new TempFolder();
        using var host = new Served(Command(folder, "Gateway:Urls=http://127.0.0.1:0"));
        host.Http.BaseAddress = new Uri((await host.LineAsync("Now listening on: ")).Split(' ')[^1]);

        // The north road is the shorter, and its detectors read the same speed.
        Assert.EndsWith("home-south", await host.LineAsync("To work (live): "));
        Assert.Equal(0, (await host.CaughtUpAsync()).Number("rejected"));
        Assert.Equal("home-south", (await host.GetAsync("/route?from=home&to=work&alpha=0")).Text("next_link"));
        var toWork = await host.GetAsync("/route?from=north&to=work&alpha=0");
        var fromWork = await host.GetAsync("/route?from=work&to=north&alpha=0");
        Assert.InRange(toWork.Number("mean_seconds") - fromWork.Number("mean_seconds"), 290, 360);
        var atAnotherTime = await host.GetAsync("/route?from=home&to=work&alpha=0&at=2025-09-23T07:00");
        Assert.Equal("home-south", atAnotherTime.Text("next_link"));
        await host.StopAsync();
    }

    [Fact]
    public async Task The_faults_of_the_pipeline_and_of_the_gateway_are_reported_together()
    {
        using var folder = new TempFolder();

        var run = await Tool.RunAsync(
            Command(folder, "StreamRouting:SlotMinutes=7", "Gateway:ApiKey=short", "Gateway:RateLimit=0")
        );

        Assert.NotEqual(0, run.ExitCode);
        Assert.All(["SlotMinutes must be", "ApiKey must have", "RateLimit must be"], fault =>
            Assert.Contains(fault, run.Error)
        );
    }

    private static ProcessStartInfo Command(TempFolder folder, params string[] settings) =>
        new(
            "dotnet",
            [
                Path.Combine(AppContext.BaseDirectory, "EmbeddedHost.dll"),
                $"StreamRouting:Network={Example.Network}",
                $"StreamRouting:DataDir={folder["state"]}",
                .. settings,
            ]
        )
        {
            WorkingDirectory = folder.Path,
        };
}
