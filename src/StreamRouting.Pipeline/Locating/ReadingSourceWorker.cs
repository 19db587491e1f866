using System.Text.Json;
using System.Text.Json.Serialization;
using StreamRouting.Client;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Writes a host's readings to their topic, where Locate checks them like any others.</summary>
internal class ReadingSourceWorker(WorkerContext context, IReadingSource source) : Worker(context), IDisposable
{
    // A NaN is then rejected by Locate with its reason, and does not stop the feed here.
    private static readonly MessageJson Json = new(
        new JsonSerializerOptions(MessageJson.Default.Options)
        {
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        }
    );

    private readonly CancellationTokenSource stopping = new();
    private readonly TaskCompletionSource stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>
    /// Stops the source ahead of the other workers, so that they can store all that it has acknowledged.
    /// </summary>
    public Task StopAsync() => Task.WhenAll(stopping.CancelAsync(), stopped.Task);

    public void Dispose() => stopping.Dispose();

    /// <summary>Returns when the source has ended or been stopped.</summary>
    public void Pump(IRecordWriter output, CancellationToken cancellation)
    {
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping.Token);
        try
        {
            foreach (var batch in source.ReadAsync(reading.Token).ToBlockingEnumerable(reading.Token))
            {
                // Here and not after the flush, so that a source that is stopping can still acknowledge its last batch.
                reading.Token.ThrowIfCancellationRequested();
                foreach (var each in batch.Detectors)
                {
                    output.Send(
                        Context.Broker.Topics.Readings,
                        each.SensorId,
                        each,
                        Json.DetectorMessage,
                        cancellation
                    );
                }

                foreach (var each in batch.Probes)
                {
                    output.Send(Context.Broker.Topics.Readings, each.VehicleId, each, Json.ProbeMessage, cancellation);
                }

                output.Flush(cancellation);
            }
        }
        catch (OperationCanceledException) when (reading.IsCancellationRequested)
        {
            // What the source has not acknowledged, it will give again.
        }
        finally
        {
            stopped.TrySetResult();
        }
    }

    protected override void Run(CancellationToken cancellation)
    {
        var topic = Context.Broker.Topics.Readings;
        using var publisher = NewPublisher(topic);
        MarkReady();
        Pump(new PacedPublisher(publisher, Context.Broker, topic, Context.Outages), cancellation);
        Sleep(Timeout.InfiniteTimeSpan, cancellation);
    }
}

/// <summary>Lets the container tell one source's worker from another's.</summary>
internal sealed class ReadingSourceWorker<TSource>(WorkerContext context, TSource source)
    : ReadingSourceWorker(context, source)
    where TSource : IReadingSource;
