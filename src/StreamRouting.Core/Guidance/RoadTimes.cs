using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Guidance;

/// <summary>A forecast as the solver reads it: a PMF for every arc of a junction graph in every interval.</summary>
internal sealed class RoadTimes
{
    private const long MaxLabels = 50_000_000;
    private const long MaxLabelsForDefaultStep = 3_200_000;
    private static readonly int[] DefaultSteps = [60, 30, 20, 15, 10, 5];

    private Forecast? forecast;

    public RoadTimes(JunctionGraph junctions, int stepSeconds, int intervals)
    {
        Junctions = junctions;
        StepSeconds = stepSeconds;
        var slotStarts = Enumerable
            .Range(0, intervals)
            .Select(slot => slot * FiveMinutes.Seconds / stepSeconds)
            .ToList();
        Times = new ArcTimes(junctions.Graph.ArcCount, slotStarts, slotStarts[^1], (_, _) => ArcOutcomes.Count)
        {
            ShortArcs = new ShortArcs(
                stepSeconds,
                Array.ConvertAll(junctions.FreeFlowSeconds, seconds => Math.Max(1, seconds))
            ),
        };
    }

    public JunctionGraph Junctions { get; }

    public int StepSeconds { get; }

    public ArcTimes Times { get; }

    public Forecast Forecast => forecast ?? throw new InvalidOperationException("No forecast has been read.");

    /// <summary>
    /// An arc shorter than a step still moves the solver's clock by one. So the default is the longest step that two
    /// arcs in three fill, as far as memory allows.
    /// </summary>
    public static int StepFor(JunctionGraph junctions, PlanningOptions options)
    {
        var step = StepFor(junctions.Graph.VertexCount, junctions.FreeFlowSeconds, options);
        var labels = junctions.Graph.VertexCount * options.Horizon.TotalSeconds / step;
        return labels <= MaxLabels
            ? step
            : throw new BadInputException(
                $"Junctions × steps come to {labels:N0}, and the limit is {MaxLabels:N0}. Lower --horizon-minutes."
            );
    }

    /// <summary>Whether a whole network's policy is within the limit, found without building its junctions.</summary>
    public static bool CanSolveWhole(RoadNetwork network, PlanningOptions options)
    {
        var mostVertices = MaxLabels * (options.Step?.TotalSeconds ?? DefaultSteps[0]) / options.Horizon.TotalSeconds;
        return network.Nodes.Length + network.Links.Length <= mostVertices
            || network.Roads.Approaches.ToArray().Count(each => network.Roads.IsJunction(each.Node)) <= mostVertices;
    }

    /// <summary>
    /// The step for a graph of so many vertices with arcs of these free-flow times, and with no limit.
    /// </summary>
    public static int StepFor(int vertexCount, IReadOnlyCollection<double> arcSeconds, PlanningOptions options)
    {
        var shortArc = arcSeconds.Order().ElementAtOrDefault(arcSeconds.Count / 3);
        var affordable = DefaultSteps
            .Where(step => vertexCount * options.Horizon.TotalSeconds / step <= MaxLabelsForDefaultStep)
            .DefaultIfEmpty(DefaultSteps[0])
            .ToList();
        return (int?)options.Step?.TotalSeconds
            ?? affordable.FirstOrDefault(step => step <= Math.Round(shortArc), affordable[^1]);
    }

    /// <summary>Takes up a forecast, and gives the arcs that it changes.</summary>
    public List<ArcChange> Read(Forecast next)
    {
        var before = forecast;
        var changes = new List<ArcChange>();
        forecast = next;
        Span<Outcome> outcomes = stackalloc Outcome[ArcOutcomes.Count];
        for (var arc = 0; arc < Junctions.Graph.ArcCount; arc++)
        {
            if (before is not null && IsShared(arc, before))
            {
                continue;
            }

            var lastChanged = -1;
            for (var slot = 0; slot < Times.SlotCount; slot++)
            {
                ArcOutcomes.Describe(
                    next,
                    Junctions.Vehicle,
                    Junctions.SpansOf(arc),
                    slot,
                    StepSeconds,
                    Times.LastStep,
                    outcomes
                );
                lastChanged = Times.Set(slot, arc, outcomes) ? slot : lastChanged;
            }

            if (lastChanged >= 0)
            {
                changes.Add(new ArcChange(arc, lastChanged));
            }
        }

        return changes;
    }

    private bool IsShared(int arc, Forecast before)
    {
        foreach (var link in Junctions.LinksOf(arc))
        {
            if (!Forecast.SharesWith(before, link))
            {
                return false;
            }
        }

        return true;
    }
}
