using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using StreamRouting.Core;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Workers;

/// <summary>
/// A loop with a thread of its own, since the Kafka client blocks. If the loop ends for any reason but shutdown, all
/// workers stop: a pipeline that has lost a stage must not look healthy.
/// </summary>
internal abstract class Worker
{
    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    protected Worker(WorkerContext context)
    {
        Context = context;
        Logger = context.Logs.CreateLogger(GetType());
        context.Health.Expect(ready.Task);
    }

    protected WorkerContext Context { get; }

    protected Store Store => Context.Store;

    protected TimeProvider Time => Context.Options.Time;

    protected ILogger Logger { get; }

    /// <summary>What must have happened before the loop starts.</summary>
    protected virtual Task Prerequisite => Context.Health.Prepared;

    /// <summary>
    /// Set where a login made for an earlier release may lack this worker's topics. The other workers then go on.
    /// </summary>
    protected virtual TopicFallback? Fallback => null;

    /// <summary>The fallback of those that serve trips, which is to stand idle.</summary>
    protected TopicFallback WithoutTrips => new(Context.Broker.WhyNoTrips is null, IdleWithoutTrips);

    protected abstract void Run(CancellationToken cancellation);

    protected void MarkReady() => ready.TrySetResult();

    protected Publisher NewPublisher(params IEnumerable<string> topics) =>
        new(Context.Broker, Context.Options, Context.Outages, topics) { FailsOnRefusal = Fallback is not null };

    /// <summary>Does some work with Redis, waiting out any outage. The work may be repeated.</summary>
    protected T WithRedis<T>(Func<Task<T>> work, CancellationToken cancellation) =>
        Context.Outages.Redis.RetryAsync(work, cancellation).GetAwaiter().GetResult();

    protected void WithRedis(Func<Task> work, CancellationToken cancellation) =>
        Context.Outages.Redis.RetryAsync(work, cancellation).GetAwaiter().GetResult();

    protected T WithKafka<T>(Func<Task<T>> work, CancellationToken cancellation) =>
        Context.Outages.Kafka.RetryAsync(work, cancellation).GetAwaiter().GetResult();

    protected void Sleep(TimeSpan span, CancellationToken cancellation) =>
        Task.Delay(span, Time, cancellation).GetAwaiter().GetResult();

    /// <summary>Ends when the loop does. A failure goes to <see cref="PipelineHealth"/>.</summary>
    public async Task RunAsync(CancellationToken stoppingToken)
    {
        try
        {
            await Prerequisite.WaitAsync(stoppingToken);
            await Task.Factory.StartNew(
                () => RunIfAllowed(stoppingToken),
                stoppingToken,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            stoppingToken.ThrowIfCancellationRequested();
            throw new InvalidOperationException($"{GetType().Name} ended by itself.");
        }
        catch (Exception) when (stoppingToken.IsCancellationRequested)
        {
            // Whatever was cut short was not acknowledged, and will be done again.
        }
        catch (Exception error)
        {
            Logger.Died(GetType().Name, error is BadInputException or TimeoutException or IOException ? null : error);
            Context.Health.Fail(error);
        }
    }

    private static bool IsDenial(Exception error) =>
        error.GetBaseException()
            is KafkaException { Error.Code: ErrorCode.TopicAuthorizationFailed or ErrorCode.GroupAuthorizationFailed };

    private void RunIfAllowed(CancellationToken cancellation)
    {
        var fallback = Fallback;
        try
        {
            if (fallback is null or { HasTopics: true })
            {
                Run(cancellation);
                return;
            }
        }
        catch (Exception error) when (fallback is not null && IsDenial(error))
        {
            // The login may see the topics, and may not use them.
        }

        fallback.Run(cancellation);
    }

    private void IdleWithoutTrips(CancellationToken cancellation)
    {
        Context.Broker.AreTripsDenied = true;
        Logger.TripsOff(Context.Broker.WhyNoTrips!);
        MarkReady();
        cancellation.WaitHandle.WaitOne();
    }

    /// <param name="HasTopics">Whether the login can see the worker's topics.</param>
    /// <param name="Run">The loop for when it cannot, or is denied their use.</param>
    protected sealed record TopicFallback(bool HasTopics, Action<CancellationToken> Run);
}
