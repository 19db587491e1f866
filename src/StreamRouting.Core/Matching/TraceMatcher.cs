using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>
/// A fix of a trace on the road, and the drive to it from the matched fix before, which the first has none of.
/// </summary>
internal sealed record MatchedFix(int Index, LinkPoint Point, LinkSpan[] Drive);

/// <summary>Matches a whole trace at once, with the model that live probes are matched by. It is thread-safe.</summary>
internal sealed class TraceMatcher(RoadNetwork network)
{
    private readonly MatchModel model = new(network, new ProbeLimits());

    /// <summary>
    /// The parts of the trace that can be driven, each of two fixes or more. Fixes off the network are left out.
    /// </summary>
    /// <param name="fixes">In the order of their times.</param>
    /// <param name="longestGap">A longer silence ends a part.</param>
    public List<List<MatchedFix>> Match(IReadOnlyList<ProbeFix> fixes, Duration longestGap)
    {
        List<List<Step>> parts =
        [
            [],
        ];
        lock (model)
        {
            foreach (var (index, fix) in fixes.Index())
            {
                if (model.Candidates(fix) is not [_, ..] candidates)
                {
                    continue;
                }

                var states =
                    parts[^1] is [.., var last] && fix.Time - fixes[last.Index].Time <= longestGap
                        ? model.Advance(fixes[last.Index], last.States, fix, candidates).States
                        : [];
                if (states is [])
                {
                    parts.Add([]);
                }

                parts[^1].Add(new Step(index, states is [] ? candidates : states));
            }
        }

        return [.. parts.Where(part => part.Count > 1).Select(Likeliest)];
    }

    private List<MatchedFix> Likeliest(List<Step> steps)
    {
        var best = MatchModel.Likeliest(steps.ConvertAll(step => step.States));
        return
        [
            .. steps.Select(
                (step, at) =>
                    new MatchedFix(step.Index, best[at].Point, at == 0 ? [] : DriveTo(best[at], best[at - 1].Point))
            ),
        ];
    }

    private LinkSpan[] DriveTo(MatchState state, LinkPoint from)
    {
        if (state.Between is null)
        {
            return [new(from.Link, From: from.Along, To: Math.Max(from.Along, state.Point.Along))];
        }

        // The vehicle did make each turn, even one that routes may not.
        var spans = network
            .Roads.SpansOf(from.Link, [.. state.Between, state.Point.Link])
            .Select(span => double.IsFinite(span.TurnSeconds) ? span : new(span.Link))
            .ToList();
        return [new(from.Link, From: from.Along), .. spans[..^1], spans[^1] with { To = state.Point.Along }];
    }

    private sealed record Step(int Index, MatchState[] States);
}
