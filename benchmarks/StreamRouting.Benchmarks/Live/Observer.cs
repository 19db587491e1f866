using System.Collections.Concurrent;
using System.Diagnostics;
using StreamRouting.Client;
using StreamRouting.Core.Networks;

namespace StreamRouting.Benchmarks.Live;

/// <summary>
/// A subscriber with a stopwatch. A trial blocks every way out of one junction, which the advice there cannot fail to
/// show, and is timed from before the message is produced until that advice has been consumed.
/// </summary>
internal sealed class Observer : IDisposable
{
    public const double CrawlKph = 1;

    // Far more than the advice moves by itself from one interval to the next.
    private const double DelaySeconds = 120;

    private readonly GuidanceSubscriber subscriber;
    private readonly IDisposable following;
    private readonly ConcurrentDictionary<string, (double Above, TaskCompletionSource<long> Seen)> awaited = [];

    public Observer(string kafka)
    {
        subscriber = new GuidanceSubscriber(kafka);
        following = subscriber
            .Observe(new GuidanceFilter { Profile = "reliable" })
            .Subscribe(advice =>
            {
                if (awaited.TryGetValue(advice.Key, out var trial) && !(advice.MeanSeconds < trial.Above))
                {
                    trial.Seen.TrySetResult(Stopwatch.GetTimestamp());
                }
            });
    }

    public IReadOnlyList<GuidanceMessage> Standing => subscriber.View.Current;

    /// <summary>
    /// Whether a single crawling reading on each way out is sure to delay a driver enough to be seen.
    /// </summary>
    public static bool Suits(RoadNetwork network, NodeId junction) =>
        network.Outgoing(junction).ToArray().All(link => network[link].LengthMetres > 750);

    public static void Report(string what, IEnumerable<double> seconds)
    {
        var sorted = seconds.Order().ToList();
        Workbench.Report(
            $"{what}, p99 of {sorted.Count}",
            sorted[(int)Math.Ceiling(0.99 * sorted.Count) - 1],
            $"median {sorted[sorted.Count / 2]:F3}, at worst {sorted[^1]:F3}"
        );
    }

    /// <summary>The advice at each junction towards its nearest destination, which varies least.</summary>
    public Dictionary<string, GuidanceMessage> Nearest() =>
        Standing
            .Where(advice => advice is { FromLink: null, MeanSeconds: not null })
            .GroupBy(advice => advice.Node)
            .ToDictionary(node => node.Key, node => node.MinBy(advice => advice.MeanSeconds)!);

    public GuidanceMessage? Present(GuidanceMessage earlier) =>
        subscriber.View.Find(earlier.Profile, earlier.Destination, earlier.Node);

    public async Task<double> TimeAsync(GuidanceMessage watched, Func<Task> block)
    {
        var seen = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
        awaited[watched.Key] = (watched.MeanSeconds!.Value + DelaySeconds, seen);
        var start = Stopwatch.GetTimestamp();
        await block();
        return Stopwatch.GetElapsedTime(start, await seen.Task.WaitAsync(TimeSpan.FromSeconds(60))).TotalSeconds;
    }

    public void Dispose() => following.Dispose();
}
