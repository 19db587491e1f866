using NodaTime.Extensions;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;

namespace StreamRouting.Pipeline.Checks;

/// <summary>Whether the latest messages of a topic of readings are understood, and lie on the network.</summary>
internal sealed class SampleCheck(RoadNetwork network, PipelineOptions options)
{
    public const int Messages = 1000;
    private const double LeastUsable = 0.9;

    public async Task<Check> JudgeAsync(string name, TopicSource source, List<ConsumedRecord> records)
    {
        using var mapping = new SourceMapping(source, options);
        var now = options.Time.GetCurrentInstant();
        var locator = new Locator(network, new TrafficCalendar(network.TimeZone), null, now);
        var trails = new Lazy<ProbeTracker>(() => new(network, new ProbeLimits()));
        var sampled = records.FindAll(record => record.Value is not []);
        List<Rejection> faults = [];
        foreach (var record in sampled)
        {
            var (message, fault) = await mapping.TranslateAsync(record);
            var (reading, unreadable) = message is null
                ? new(null, fault)
                : ReadingJson.Parse(message, network.TimeZone);
            var rejection = reading switch
            {
                null => unreadable,
                DetectorReading detected => locator.Add(detected, 0),
                _ => locator.ValidateTime(reading.Time) ?? (reading is ProbeFix fix ? OffNetwork(fix) : null),
            };
            faults.AddRange(rejection is null ? [] : [rejection]);
        }

        // Any real feed has some detectors that are dead.
        var unusable = faults.Count(fault => fault.Reason != Rejection.NoSpeed);
        var reasons = faults
            .GroupBy(fault => fault.Reason)
            .OrderByDescending(group => group.Count())
            .Take(3)
            .Select(group => $" {group.Count()} would be rejected as {group.Key}, such as: {group.First().Detail}.");
        return sampled is []
            ? new(name, true, $"{source.Topic} holds no messages yet.")
            : new(
                name,
                faults.Count < sampled.Count && sampled.Count - unusable >= LeastUsable * sampled.Count,
                $"{sampled.Count - faults.Count} of the latest {sampled.Count} messages of {source.Topic} can be used."
                    + string.Concat(reasons)
            );

        Rejection? OffNetwork(ProbeFix fix)
        {
            trails.Value.Add(fix, new FixReceipt(0, now), out var outcome);
            return outcome == FixOutcome.OffNetwork ? new(Rejection.OffNetwork, "no link is near the fix") : null;
        }
    }
}
