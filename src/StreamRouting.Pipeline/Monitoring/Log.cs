using Microsoft.Extensions.Logging;

namespace StreamRouting.Pipeline.Monitoring;

/// <summary>Every log message of the pipeline. The ids are stable, for those who alert on them.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Ready as {Roles}, with Kafka at {Kafka} and Redis at {Redis}")]
    public static partial void Ready(this ILogger log, Roles roles, string kafka, string redis);

    [LoggerMessage(2, LogLevel.Warning, "{Trouble} Work is paused until that is mended.")]
    public static partial void Paused(this ILogger log, string trouble);

    [LoggerMessage(3, LogLevel.Information, "{Server} is back, and work goes on")]
    public static partial void Resumed(this ILogger log, string server);

    [LoggerMessage(4, LogLevel.Critical, "{Worker} has died, so the process stops")]
    public static partial void Died(this ILogger log, string worker, Exception? error);

    [LoggerMessage(
        5,
        LogLevel.Error,
        "The broker dropped {Count} unread messages of {Topic} partition {Partition}; replay them"
    )]
    public static partial void MessagesLost(this ILogger log, long count, string topic, int partition);

    [LoggerMessage(6, LogLevel.Warning, "Rejected {Count} messages as {Reason}, such as: {Detail}")]
    public static partial void Rejected(this ILogger log, long count, string reason, string detail);

    [LoggerMessage(7, LogLevel.Warning, "{Advice}")]
    public static partial void TopicDiffers(this ILogger log, string advice);

    [LoggerMessage(
        8,
        LogLevel.Warning,
        "The network differs from the one last used with this store. Links that kept their ids keep their history"
    )]
    public static partial void NetworkChanged(this ILogger log);

    [LoggerMessage(20, LogLevel.Warning, "{Notice}")]
    public static partial void HistoryMoved(this ILogger log, string notice);

    [LoggerMessage(
        9,
        LogLevel.Warning,
        "A newer process has network {Theirs} and this one has {Ours}; restart this one with the same network"
    )]
    public static partial void NetworkOutdated(this ILogger log, string? theirs, string ours);

    [LoggerMessage(10, LogLevel.Information, "Holding {Count} of the {Total} partitions of {Topic}")]
    public static partial void Rebalanced(this ILogger log, int count, int total, string topic);

    [LoggerMessage(11, LogLevel.Information, "The forecast for {Date} has learnt from {Days} days")]
    public static partial void ModelReady(this ILogger log, string date, int days);

    [LoggerMessage(12, LogLevel.Information, "Guiding towards {Count} destinations")]
    public static partial void Guiding(this ILogger log, int count);

    [LoggerMessage(
        13,
        LogLevel.Warning,
        "Only {Count} of the {Named} named nodes are standing destinations; choose them with --destination, "
            + "or raise --max-destinations"
    )]
    public static partial void DestinationsLeftOut(this ILogger log, int count, int named);

    [LoggerMessage(
        14,
        LogLevel.Information,
        "The history window now begins on {Date}, and earlier days have left the store"
    )]
    public static partial void Expired(this ILogger log, string date);

    [LoggerMessage(21, LogLevel.Error, "{Reason}")]
    public static partial void ArchiveFailed(this ILogger log, string reason);

    [LoggerMessage(
        15,
        LogLevel.Warning,
        "The holidays differ from those last used with this store; these are remembered from now on"
    )]
    public static partial void HolidaysChanged(this ILogger log);

    [LoggerMessage(16, LogLevel.Information, "{Note}")]
    public static partial void Note(this ILogger log, string note);

    [LoggerMessage(
        17,
        LogLevel.Warning,
        "Stopping before everything in hand was stored; send the latest readings again"
    )]
    public static partial void StoppedUndrained(this ILogger log);

    [LoggerMessage(18, LogLevel.Warning, "{Reason}")]
    public static partial void TripsOff(this ILogger log, string reason);

    [LoggerMessage(60, LogLevel.Warning, "Kafka has no leader for {Partitions}. The other partitions go on")]
    public static partial void NoLeader(this ILogger log, string partitions);

    [LoggerMessage(19, LogLevel.Warning, "No guidance is published: {Reason}")]
    public static partial void NoDestinations(this ILogger log, string reason);
}
