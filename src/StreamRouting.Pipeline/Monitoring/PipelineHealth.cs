using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;

namespace StreamRouting.Pipeline.Monitoring;

/// <summary>Whether this process's workers have started, and whether one has died.</summary>
internal sealed class PipelineHealth(Outages outages, IHostApplicationLifetime lifetime)
{
    private readonly ConcurrentBag<Task> starting = [];
    private readonly TaskCompletionSource prepared = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource failed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes once the store's format and the topics have been checked.</summary>
    public Task Prepared => prepared.Task;

    /// <summary>Completes once every worker is at work. A worker need not hold a partition for that.</summary>
    public Task Started => Task.WhenAll(starting);

    /// <summary>Faults with the reason when a worker dies, and otherwise never completes.</summary>
    public Task Failed => failed.Task;

    /// <summary>False while another process of the deployment has started with a different network.</summary>
    public bool NetworkIsCurrent { get; set; } = true;

    /// <summary>Why the process should not be sent requests; null when it is ready.</summary>
    public string? NotReadyReason =>
        Failed.IsCompleted || lifetime.ApplicationStopping.IsCancellationRequested
            ? "The process is stopping."
            : outages.Trouble ?? (starting.All(worker => worker.IsCompleted) ? null : "The process is starting.");

    public void Expect(Task ready) => starting.Add(ready);

    public void MarkPrepared() => prepared.TrySetResult();

    public void Fail(Exception reason) => failed.TrySetException(reason);

    public void ThrowIfFailed()
    {
        if (Failed.IsCompleted)
        {
            Failed.GetAwaiter().GetResult();
        }
    }

    /// <summary>Waits for some work, but not past the death of a worker that it may depend on.</summary>
    public async Task WhileAliveAsync(Task work) => await await Task.WhenAny(Failed, work);
}
