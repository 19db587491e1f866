using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using StreamRouting.Cli.Replaying;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Replaying;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Cli.Commands;

internal static class ReplayCommand
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan Stalled = TimeSpan.FromSeconds(20);

    private static readonly Option<double?> Speed = NumberOption.Optional(
        "--speed",
        "N",
        0.001,
        1e9,
        "Play at N times real time. By default, as fast as the pipeline keeps up."
    );

    private static readonly Option<bool> Again = new("--again")
    {
        Description = "Replay every file from its start, even if an earlier replay has stored it.",
    };

    public static Command Create()
    {
        var command = Output.Command(
            "replay",
            "Run files of readings through the pipeline, or feed them to a running one.",
            "replay speeds/*.csv --network la --data-dir la-state"
        );
        StateOptions.AddTo(command);
        KafkaOptions.AddTo(command);
        KafkaOptions.AddWritingTo(command);
        command.Add(Speed, Again, Output.JsonOption);
        DeploymentOptions.AddHistoryTo(command);
        ReadingOptions.AddTo(command);
        ReadingOptions.AddFollowTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var network = NetworkOptions.Network(parsed);
        var options = DeploymentOptions.Read(parsed, network) with
        {
            Patience = ReadingOptions.Follows(parsed) ? null : Patience,
            IsReplay = !ReadingOptions.Follows(parsed),
        };
        var startedAt = options.Time.GetTimestamp();
        var tally = new ReplayCounts();
        var player = new FilePlayer(
            ReadingOptions.Files(parsed, network, tally.Reject),
            network,
            tally,
            options.Time,
            stop
        )
        {
            Speed = parsed.GetValue(Speed),
            EndsOnStop = ReadingOptions.Follows(parsed),
        };
        await (
            KafkaOptions.InPlaceOfStore(parsed) is { } kafka
                ? FeedAsync(parsed, player, tally, kafka, options)
                : RunEmbeddedAsync(parsed, network, player, tally, options, stop)
        );
        tally.Warn();
        player.ThrowIfAnyFileFailed();
        Output.Print(parsed, tally.Summary(options.Time.GetElapsedTime(startedAt)), summary =>
        {
            var incidents = summary.Incidents > 0 ? $" and {summary.Incidents:N0} incidents" : "";
            Console.WriteLine(
                $"Replayed {summary.Readings:N0} readings{incidents} in {summary.ElapsedSeconds:0.0} s; "
                    + $"{summary.Rejected:N0} rejected."
            );
        });
        return 0;
    }

    private static async Task FeedAsync(
        ParseResult parsed,
        FilePlayer player,
        ReplayCounts tally,
        KafkaAddress kafka,
        PipelineOptions options
    )
    {
        foreach (
            var option in new Option[]
            {
                DeploymentOptions.HistoryDays,
                DeploymentOptions.Archive,
                DeploymentOptions.SlotMinutes,
            }
        )
        {
            if (Settings.IsTyped(parsed, option))
            {
                Output.Warn($"With --kafka, {option.Name} does not change what is stored; give it to `serve`.");
            }
        }

        using var broker = await KafkaOptions.ConnectAsync(kafka, options);
        using var logs = LoggerFactory.Create(Logging.OnlyTrouble);
        var outages = new Outages(options, logs.CreateLogger<Outages>());
        var warned = false;
        using var feed = new ReadingProducer(broker, options, outages, waited =>
        {
            if (waited > Stalled && !Interlocked.Exchange(ref warned, true))
            {
                Output.Warn($"No worker is taking the readings; waiting. Is `serve` running on {kafka}?");
            }
        });
        var rejectedBefore = await broker.EndsAsync(broker.Topics.Rejected);
        await player.PlayAsync(feed, options.HistoryDays ?? PipelineOptions.DefaultHistoryDays);
        try
        {
            await broker.CaughtUpAsync(
                outages,
                waited => _ = waited > Stalled ? throw new TimeoutException() : 0,
                player.Stop
            );
            tally.Reconcile(
                await outages.Kafka.RetryAsync(() => RejectionReader.SinceAsync(broker, rejectedBefore), player.Stop),
                []
            );
        }
        catch (TimeoutException)
        {
            Output.Warn(
                $"The readings are in Kafka, but no worker has stored them all yet. Is `serve` running on {kafka}?"
            );
        }
    }

    private static async Task RunEmbeddedAsync(
        ParseResult parsed,
        RoadNetwork network,
        FilePlayer player,
        ReplayCounts tally,
        PipelineOptions options,
        CancellationToken stop
    )
    {
        await using var session = await StateOptions.OpenAsync(parsed, network, options, FolderUse.Replay, stop);
        var store = session.Store;
        using var deleted = await DeletedDays.WatchAsync(store);
        StateOptions.Warn(await store.Format.ClaimAsync(options.HistoryDays, options.SlotMinutes, options.Archive));
        using var broker = new DevelopmentBroker().WithTopics(options);
        var kafka = new KafkaAddress(broker.Address) { IsEmbedded = true };
        await using (
            var pipeline = await RunningPipeline.StartAsync(
                options with
                {
                    Roles = Roles.Locate | Roles.Aggregate,
                },
                store,
                kafka,
                Logging.OnlyTrouble,
                stop
            )
        )
        {
            var context = pipeline.Context;
            var lostBefore = await LostAsync(store);
            using var feed = new ReadingProducer(context.Broker, options, context.Outages, _ =>
                context.Health.ThrowIfFailed()
            );
            var head = await store.Metadata.ReadAsync();
            deleted.Archive = head.Archive?.Root;
            await PrepareAsync(parsed, player, context, head, () =>
            {
                feed.Flush(player.Stop);
                player.Loader?.Flush(player.Stop);
                pipeline.DrainAsync(player.Stop).GetAwaiter().GetResult();
            });
            tally.SkippedFiles = player.Checkpoints?.SkippedFiles ?? 0;
            await player.PlayAsync(feed, head.HistoryDays);
            await FinishAsync(pipeline, tally, player.Stop);
            tally.Reconcile(
                context.Metrics.Rejections,
                [.. await RecordingEnd.SettleAsync(store), .. player.Backfill?.Lost.Select(lost => lost.Why) ?? []]
            );
            await deleted.CatchUpAsync();
            if (await LostAsync(store) - lostBefore is > 0 and var lost)
            {
                throw new InvalidOperationException(
                    $"The development broker dropped {lost} messages; replay the files with --again."
                );
            }

            await (player.Checkpoints?.SaveEndedAsync() ?? Task.CompletedTask);
        }

        // A planner that is behind plans only from the newest state, which in a replay is the last. A `serve` has its
        // own.
        if (
            !stop.IsCancellationRequested
            && tally.Readings > 0
            && (await store.Metadata.ReadAsync()).ServedSince is null
        )
        {
            await using var planner = await RunningPipeline.StartAsync(
                options with
                {
                    Roles = Roles.Plan,
                },
                store,
                kafka,
                Logging.OnlyTrouble,
                stop
            );
        }
    }

    private static async Task PrepareAsync(
        ParseResult parsed,
        FilePlayer player,
        WorkerContext context,
        StoreMetadata head,
        Action drain
    )
    {
        if (player.EndsOnStop || player.Speed is not null)
        {
            return;
        }

        var store = context.Store;
        player.Loader = new BulkLoader(context);
        var settings = $"{player.Files.Settings.Describe()} {DeploymentOptions.KeepsDrives(parsed)}";
        var journal = await ReplayJournal.OpenAsync(store, player.Files.LocalFiles, settings);
        player.Backfill = head.Archive is null ? null : new ArchiveBackfill(store, head, drain);
        player.Checkpoints = new ReplayCheckpoints(journal, store.Time, drain);
        if (!parsed.GetValue(Again))
        {
            await player.Checkpoints.ResumeAsync(player.Files);
        }
    }

    // Files are read well ahead of the workers, which for fixes leaves much of the work until their end.
    private static async Task FinishAsync(RunningPipeline pipeline, ReplayCounts tally, CancellationToken stop)
    {
        var locate = pipeline.Services.GetRequiredService<LocateWorker>();
        var finishing = pipeline.FinishAsync(stop);
        if (tally.HasProbes)
        {
            await ProgressBar.ShowAsync(
                finishing,
                () =>
                    locate.Handled is var done && done < tally.Readings
                        ? new($"Matched {done:N0} of {tally.Readings:N0} readings", (double)done / tally.Readings)
                        : new("Storing the link speeds", null),
                secondsBetweenLines: 5
            );
        }

        await finishing;
    }

    private static async Task<long> LostAsync(Store store) =>
        (await store.Counts.ReadAsync()).GetValueOrDefault(CountStore.Lost);
}
