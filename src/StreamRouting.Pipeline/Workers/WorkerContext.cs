using Microsoft.Extensions.Logging;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Workers;

/// <summary>What all the workers of a process share.</summary>
internal sealed record WorkerContext(
    PipelineOptions Options,
    Store Store,
    Broker Broker,
    Outages Outages,
    PipelineHealth Health,
    PipelineMetrics Metrics,
    ILoggerFactory Logs
);
