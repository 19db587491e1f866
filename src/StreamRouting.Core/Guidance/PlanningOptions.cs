using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Guidance;

internal sealed record PlanningOptions
{
    /// <summary>How far ahead times may change; later ones are taken to hold. From 5 minutes to 12 hours.</summary>
    public Duration Horizon { get; init; } = Duration.FromHours(2);

    /// <summary>
    /// The solver's time step: whole seconds that divide five minutes. By default it suits the network's links.
    /// </summary>
    public Duration? Step { get; init; }

    /// <summary>
    /// A rival link must win by this much, and by <see cref="SwitchShare"/>, before published advice turns.
    /// </summary>
    public Duration SwitchMargin { get; init; } = Duration.FromSeconds(15);

    /// <summary>A share of the trip, from 0 to 1.</summary>
    public double SwitchShare { get; init; } = 0.01;

    /// <summary>
    /// A time must move by this much, and by <see cref="RepublishShare"/>, before advice is published again.
    /// </summary>
    public Duration RepublishMargin { get; init; } = Duration.FromSeconds(5);

    /// <summary>A share of the time, from 0 to 1.</summary>
    public double RepublishShare { get; init; } = 0.02;

    /// <summary>
    /// By what share a way in a split may cost more than the best, from 0 to 1. With 0 nobody is spread.
    /// </summary>
    public double SplitMargin { get; init; } = 0.1;

    /// <summary>Where guidance is given. By default, at every node with a choice.</summary>
    public IReadOnlySet<NodeId>? DecisionPoints { get; init; }

    /// <summary>From 1 to 1,024.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// The most that a planner keeps of labels. Beyond it every replanning is a full solve. A router caches a quarter
    /// of it.
    /// </summary>
    public long MemoryBytes { get; init; } = 1200L << 20;

    /// <summary>The intervals that a forecast must cover.</summary>
    public int Intervals => (int)Math.Ceiling(Horizon.TotalSeconds / FiveMinutes.Seconds) + 1;

    /// <summary>Gives these options back, or refuses them with every fault named.</summary>
    public PlanningOptions Checked()
    {
        (bool Holds, string Rule)[] rules =
        [
            (Horizon.TotalMinutes is >= 5 and <= 720, "The horizon must be from 5 minutes to 12 hours."),
            (
                Step?.TotalSeconds is not { } step
                    || (step >= 1 && double.IsInteger(step) && FiveMinutes.Seconds % step == 0),
                "The step must be a whole number of seconds that divides 300."
            ),
            (SwitchMargin >= Duration.Zero && RepublishMargin >= Duration.Zero, "A margin cannot be negative."),
            (SwitchShare is >= 0 and <= 1 && RepublishShare is >= 0 and <= 1, "A share must be from 0 to 1."),
            (SplitMargin is >= 0 and <= 1, "The split margin must be from 0 to 1."),
            (MemoryBytes >= 0, "A planner's memory cannot be negative."),
            (Threads is >= 1 and <= 1024, "Threads must be from 1 to 1,024."),
        ];
        var broken = rules.Where(rule => !rule.Holds).Select(rule => rule.Rule).ToList();
        return broken.Count == 0 ? this : throw new BadInputException(string.Join(" ", broken));
    }
}
