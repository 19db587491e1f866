using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// A route's time in minutes over all slots and draws, and whether no other beats it in both mean and 95th percentile.
/// </summary>
internal sealed record SimulatedPath(int[] Links, double FreeFlow, double Mean, double P95, bool OnFront = false);

/// <summary>
/// Every link's minutes, by slot and then draw. The draws are aligned, so sums along a route keep their correlation.
/// </summary>
internal sealed record SimulatedTimes(DemandSimulation Simulation, float[][] Minutes, double WorstGap)
{
    /// <summary>A link's PMF in each slot.</summary>
    public IEnumerable<PriorSlot> PriorOf(LinkId link)
    {
        // The forecast works in logarithms, so a link that takes no time is given the little that the network allows
        // it.
        var instant = Simulation.Problem.Network[link].FreeFlowSeconds;
        var draws = Simulation.Draws;
        return Simulation.Slots.Select(
            (slot, at) =>
                new PriorSlot(
                    slot.From,
                    slot.To,
                    SlotPmfs.Pool(
                        new ArraySegment<float>(Minutes[link.Index], at * draws, draws).Select(minutes =>
                            minutes > 0 ? 60.0 * minutes : instant
                        )
                    )
                )
        );
    }

    /// <summary>Rates routes, and sorts them by their mean.</summary>
    public List<SimulatedPath> Rate(IEnumerable<int[]> routes, CancellationToken cancellation = default)
    {
        var times = new double[Minutes[0].Length];
        var rated = routes
            .Select(links =>
            {
                cancellation.ThrowIfCancellationRequested();
                for (var draw = 0; draw < times.Length; draw++)
                {
                    times[draw] = links.Sum(link => (double)Minutes[link][draw]);
                }

                var free = links.Sum(link => Simulation.Problem.Links[link].FreeFlow);
                return new SimulatedPath(links, free, Samples.Mean(times), Samples.Percentile(times, 0.95));
            })
            .ToList();
        var front = Pareto.Front(rated, path => [path.Mean, path.P95]);
        return [.. rated.Select(path => path with { OnFront = front.Contains(path) }).OrderBy(path => path.Mean)];
    }
}
