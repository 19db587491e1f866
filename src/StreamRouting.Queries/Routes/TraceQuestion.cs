using NodaTime;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries.Routes;

/// <summary>Part of a trace on the road.</summary>
/// <param name="Fixes">Those that were matched.</param>
/// <param name="Legs">From each to the next, as they would be driven now.</param>
/// <param name="Confidence">From 0 to 1: the length of the trace over that of the roads, or the inverse if that is
/// less.</param>
internal sealed record Matching(List<MatchedFix> Fixes, List<RouteAdvice> Legs, double Confidence);

/// <summary>The roads along which a trace was driven.</summary>
internal sealed record TraceQuestion(IReadOnlyList<ProbeFix> Fixes, Duration LongestGap) : IQuestion<List<Matching>>
{
    public async Task<List<Matching>> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        // A road that is closed now was open to whoever drove it.
        var now = await context.Traffic.AtAsync(null, cancellation);
        var forecast = context.StartOn(now.Incidents.Count == 0 ? now : now with { Incidents = [] }).Forecast;
        return context
            .Matcher.Match(Fixes, LongestGap)
            .ConvertAll(part =>
            {
                var legs = part.Skip(1)
                    .Select(fix => RouteAdvice.Along(forecast, now.Now, fix.Drive, Vehicle.Any)!)
                    .ToList();
                var driven = part.SelectMany(fix => fix.Drive).Sum(span => span.MetresIn(context.Network)) + 1;
                var traced = part.ConvertAll(fix => Fixes[fix.Index].Position).Metres() + 1;
                return new Matching(part, legs, Math.Round(Math.Min(driven / traced, traced / driven), 3));
            });
    }
}
