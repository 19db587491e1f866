using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;

namespace StreamRouting.Pipeline.Monitoring;

/// <summary>Whether each server is answering, as the work that needs it finds.</summary>
internal sealed class Outages(PipelineOptions options, ILogger<Outages> log)
{
    public OutageRetry Kafka { get; } = new("Kafka", options.Patience, options.Time, log);

    public OutageRetry Redis { get; } = new("Redis", options.Patience, options.Time, log);

    public OutageRetry Registry { get; } = new("The Schema Registry", options.Patience, options.Time, log);

    /// <summary>Why work is paused, if it is.</summary>
    public string? Trouble => Redis.Trouble ?? Kafka.Trouble ?? Registry.Trouble;
}

/// <summary>
/// Repeats work while a server is away. However much work waits, an outage gets one log line and its end another.
/// </summary>
internal sealed class OutageRetry(string name, TimeSpan? patience, TimeProvider time, ILogger log)
{
    private readonly ResiliencePipeline retry = new ResiliencePipelineBuilder { TimeProvider = time }
        .AddRetry(
            new RetryStrategyOptions
            {
                ShouldHandle = new PredicateBuilder().Handle<UnavailableException>(),
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                Delay = TimeSpan.FromMilliseconds(100),
                MaxDelay = TimeSpan.FromSeconds(1),
            }
        )
        .Build();

    private readonly Lock gate = new();
    private int waiting;

    public string? Trouble { get; private set; }

    public Task RetryAsync(Func<Task> work, CancellationToken cancellation) =>
        RetryAsync(
            async () =>
            {
                await work();
                return true;
            },
            cancellation
        );

    public async Task<T> RetryAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        DateTimeOffset? failedAt = null;
        try
        {
            return await retry.ExecuteAsync(AttemptAsync, cancellation);
        }
        finally
        {
            if (failedAt is not null)
            {
                Leave(announce: !cancellation.IsCancellationRequested && !IsOver(failedAt));
            }
        }

        async ValueTask<T> AttemptAsync(CancellationToken token)
        {
            try
            {
                return await work().WaitAsync(token);
            }
            catch (UnavailableException error)
            {
                failedAt ??= Join(error.Message);
                throw IsOver(failedAt) ? new TimeoutException(error.Message, error) : error;
            }
        }
    }

    private bool IsOver(DateTimeOffset? failedAt) => time.GetUtcNow() - failedAt >= patience;

    private DateTimeOffset Join(string trouble)
    {
        lock (gate)
        {
            if (waiting++ == 0)
            {
                Trouble = trouble;
                log.Paused(trouble);
            }

            return time.GetUtcNow();
        }
    }

    private void Leave(bool announce)
    {
        lock (gate)
        {
            Trouble = --waiting == 0 ? null : Trouble;
            if (waiting == 0 && announce)
            {
                log.Resumed(name);
            }
        }
    }
}
