using Microsoft.Extensions.Logging;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Hosting;

/// <summary>What all the workers of a process share.</summary>
internal sealed record WorkerContext(
    PipelineOptions Options,
        Store Store, Broker Broker, Outages Outages, PipelineHealth Health, PipelineMetrics Metrics, ILoggerFactory Logs);
