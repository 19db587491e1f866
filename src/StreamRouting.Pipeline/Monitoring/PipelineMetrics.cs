using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Trips;

namespace StreamRouting.Pipeline.Monitoring;

/// <summary>What this process has done since it started. docs/operations.md lists the instruments.</summary>
internal sealed class PipelineMetrics
{
    public const string MeterName = "StreamRouting";

    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120],
    };

    private readonly ConcurrentDictionary<string, RejectionCount> rejections = [];
    private readonly Counter<long> rejected;
    private readonly Counter<long> promises;
    private readonly Counter<double> promiseErrors;
    private readonly Counter<double> promiseWidths;

    public PipelineMetrics(IMeterFactory meters)
    {
        var meter = meters.Create(MeterName);
        rejected = meter.CreateCounter<long>("streamrouting.rejected", description: "Messages rejected, by reason");
        Readings = meter.CreateCounter<long>("streamrouting.readings", description: "Readings accepted");
        Lost = meter.CreateCounter<long>(
            "streamrouting.lost",
            description: "Messages that the broker dropped before they were read"
        );
        Guidance = meter.CreateCounter<long>("streamrouting.guidance", description: "Guidance messages published");
        Swings = meter.CreateCounter<long>(
            "streamrouting.guidance_swings",
            description: "Guidance that moved most followers back to a link within 15 minutes of moving them off it"
        );
        OpenTrips = meter.CreateGauge<int>("streamrouting.open_trips", description: "Trips that this planner guides");
        TripUpdates = meter.CreateCounter<long>(
            "streamrouting.trip_updates",
            description: "Updates of trips published"
        );
        TripReplans = meter.CreateCounter<long>(
            "streamrouting.trip_replans",
            description: "Routes sought for open trips"
        );
        Latency = meter.CreateHistogram(
            "streamrouting.reading_to_guidance",
            "s",
            "From a reading's arrival to the guidance after it",
            advice: Seconds
        );
        Solve = meter.CreateHistogram(
            "streamrouting.solve",
            "s",
            "One replanning of all this planner's destinations",
            advice: Seconds
        );
        Lag = meter.CreateGauge<long>("streamrouting.lag", description: "Messages in Kafka that are not yet stored");
        Leaderless = meter.CreateGauge<int>(
            "streamrouting.partitions_without_leader",
            description: "Partitions of Kafka that have no leader"
        );
        EventTimeAge = meter.CreateGauge<double>(
            "streamrouting.event_time_age",
            "s",
            "How long ago, by the wall clock, the event time last moved"
        );
        Coverage = meter.CreateGauge<double>(
            "streamrouting.coverage",
            description: "The share of recent trial trips that ended between p05 and p95"
        );
        promises = meter.CreateCounter<long>(
            "streamrouting.promises",
            description: "Promises made to trips that then arrived, by outcome, length and stage"
        );
        promiseErrors = meter.CreateCounter<double>(
            "streamrouting.promise_error",
            description: "Their sum of |p50 - measured| / measured"
        );
        promiseWidths = meter.CreateCounter<double>(
            "streamrouting.promise_width",
            description: "Their sum of (p95 - p05) / measured"
        );
        Drift = meter.CreateGauge<double>(
            "streamrouting.drift",
            description: "The share by which the latest drives ran over their forecasts"
        );
        NetworkIsCurrent = meter.CreateGauge<int>(
            "streamrouting.network_current",
            description: "0 while another process has a newer network"
        );
        Ready = meter.CreateGauge<int>("streamrouting.ready", description: "1 while the process is ready");
    }

    public Counter<long> Readings { get; }

    public Counter<long> Lost { get; }

    public Counter<long> Guidance { get; }

    public Counter<long> Swings { get; }

    public Gauge<int> OpenTrips { get; }

    public Counter<long> TripUpdates { get; }

    public Counter<long> TripReplans { get; }

    public Histogram<double> Latency { get; }

    public Histogram<double> Solve { get; }

    public Gauge<long> Lag { get; }

    public Gauge<int> Leaderless { get; }

    public Gauge<double> EventTimeAge { get; }

    public Gauge<double> Coverage { get; }

    public Gauge<double> Drift { get; }

    public Gauge<int> NetworkIsCurrent { get; }

    public Gauge<int> Ready { get; }

    /// <summary>How many were rejected for each reason, with the latest as an example.</summary>
    public IReadOnlyDictionary<string, RejectionCount> Rejections => rejections;

    public void Score(ScoreGroup group, PromiseScore score)
    {
        KeyValuePair<string, object?>[] tags =
        [
            new("length", group.Length.Label()),
            new("stage", group.Stage.WireName()),
        ];
        promises.Add(score.Early, [.. tags, new("outcome", "early")]);
        promises.Add(score.Inside, [.. tags, new("outcome", "inside")]);
        promises.Add(score.Late, [.. tags, new("outcome", "late")]);
        promiseErrors.Add(score.Errors, tags);
        promiseWidths.Add(score.Widths, tags);
    }

    public void Reject(Rejection example, long count)
    {
        rejected.Add(count, new KeyValuePair<string, object?>("reason", example.Reason));
        rejections.AddOrUpdate(example.Reason, new RejectionCount(count, example), (_, before) =>
            new(before.Count + count, example)
        );
    }
}
