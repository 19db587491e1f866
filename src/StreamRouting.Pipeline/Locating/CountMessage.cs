using StreamRouting.Core.Flows;
using StreamRouting.Core.History;

namespace StreamRouting.Pipeline.Locating;

/// <summary>A link's newest count. It rides on the messages about the link, and is not stored.</summary>
/// <param name="Time">In Unix milliseconds.</param>
/// <param name="Flow">Vehicles an hour.</param>
/// <param name="Pace">Milliseconds a kilometre, or 0 where the reading has no speed.</param>
internal sealed record CountMessage(long Time, double Flow, int Pace)
{
    /// <summary>Null if it is not one that Locate could have sent. Anyone can write to a topic.</summary>
    public FlowCount? ToCount() =>
        this is { Time: > 0 and < 1L << 43, Flow: >= 0 and <= ReadingValidator.MaxFlow, Pace: >= 0 }
            ? new FlowCount(NodaTime.Instant.FromUnixTimeMilliseconds(Time), Flow, Pace)
            : null;
}
