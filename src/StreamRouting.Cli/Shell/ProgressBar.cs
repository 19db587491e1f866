using Spectre.Console;

namespace StreamRouting.Cli.Shell;

internal sealed record WorkState(string Doing, double? Share);

/// <summary>Shows on standard error how far some work has come.</summary>
internal static class ProgressBar
{
    /// <summary>Runs work that reports what it is doing, and the share done if it knows that.</summary>
    public static async Task<T> RunAsync<T>(string doing, Func<Action<string, double?>, T> work)
    {
        var latest = new WorkState(doing, null);
        var working = Task.Factory.StartNew(
            () => work((what, share) => Volatile.Write(ref latest, new WorkState(what, share))),
            TaskCreationOptions.LongRunning
        );

        // Quick work should not flash a bar.
        if (await Task.WhenAny(working, Task.Delay(300)) != working)
        {
            await ShowAsync(working, () => Volatile.Read(ref latest), secondsBetweenLines: 5);
        }

        return await working;
    }

    public static async Task ShowAsync(Task work, Func<WorkState> state, int secondsBetweenLines)
    {
        if (Console.IsErrorRedirected)
        {
            var startedAt = TimeProvider.System.GetTimestamp();

            // A log gets a line now and then, in place of a bar.
            while (await Task.WhenAny(work, Task.Delay(TimeSpan.FromSeconds(secondsBetweenLines))) != work)
            {
                var (doing, done) = state();
                Output.Note(doing + HowFar(done, TimeProvider.System.GetElapsedTime(startedAt)));
            }

            return;
        }

        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        ProgressColumn[] columns =
        [
            new TaskDescriptionColumn(),
            new ProgressBarColumn(),
            new PercentageColumn(),
            new RemainingTimeColumn(),
        ];
        Output.AboveProgress = note => console.WriteLine(note);
        await console
            .Progress()
            .AutoClear(true)
            .Columns(columns)
            .StartAsync(async progress =>
            {
                var bar = progress.AddTask(" ", maxValue: 1);
                do
                {
                    var (doing, share) = state();
                    bar.Description = Markup.Escape(doing);
                    bar.IsIndeterminate = share is null;
                    bar.Value = share ?? 0;
                } while (await Task.WhenAny(work, Task.Delay(100)) != work);
            });
        Output.AboveProgress = null;
    }

    /// <summary>The share that is done, and the time left at the pace so far.</summary>
    public static string HowFar(double? done, TimeSpan elapsed) =>
        done switch
        {
            null => "",
            > 0 and < 1 and var share =>
                $", {share:P0}, about {Roughly(elapsed.TotalSeconds * (1 - share) / share)} left",
            var share => $", {share:P0}",
        };

    private static string Roughly(double seconds) =>
        seconds < 90 ? $"{seconds:0} s"
        : seconds < 5400 ? $"{seconds / 60:0} min"
        : $"{seconds / 3600:0.0} h";
}
