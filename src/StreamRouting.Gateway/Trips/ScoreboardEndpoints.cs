using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamRouting.Core;
using StreamRouting.Core.Trips;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Trips;

/// <summary>
/// How a group of promises was kept. Shares run from 0 to 1, and are null where there was no promise.
/// </summary>
/// <param name="Group">The day, hour, length or stage.</param>
/// <param name="Promises">How many were scored.</param>
/// <param name="Coverage">The share whose trips ended from p05 to p95.</param>
/// <param name="Early">The share that ended before p05.</param>
/// <param name="Late">The share that ended after p95.</param>
/// <param name="Error">The mean of |p50 − measured| / measured.</param>
/// <param name="Width">The mean of (p95 − p05) / measured.</param>
internal sealed record ScoreRow(
    string Group,
    long Promises,
    double? Coverage,
    double? Early,
    double? Late,
    double? Error,
    double? Width
)
{
    public static ScoreRow Of(string group, IEnumerable<PromiseScore> scores)
    {
        var sum = PromiseScore.Sum(scores);
        double? Mean(double total) => sum.Count > 0 ? Math.Round(total / sum.Count, 4) : null;
        return new(
            group,
            sum.Count,
            Mean(sum.Inside),
            Mean(sum.Early),
            Mean(sum.Late),
            Mean(sum.Errors),
            Mean(sum.Widths)
        );
    }
}

/// <summary>The promises made to guided trips that then arrived, over the history window.</summary>
/// <param name="All">All of them.</param>
/// <param name="ByDay">By the local date of the promise.</param>
/// <param name="ByHour">By its local hour.</param>
/// <param name="ByLength">By the time that was promised.</param>
/// <param name="ByStage">At departure, and under way.</param>
/// <param name="Drift">The share by which present promises are lengthened, because the latest drives ran over.</param>
internal sealed record Scoreboard(
    ScoreRow All,
    IReadOnlyList<ScoreRow> ByDay,
    IReadOnlyList<ScoreRow> ByHour,
    IReadOnlyList<ScoreRow> ByLength,
    IReadOnlyList<ScoreRow> ByStage,
    double Drift
);

internal static class ScoreboardEndpoints
{
    public static void MapScoreboard(this IEndpointRouteBuilder routes) =>
        routes
            .MapGet("/scoreboard", ScoreboardAsync)
            .WithTags("Trips")
            .WithSummary("How the promises made to guided trips were kept: by day, hour, length and stage.");

    private static async Task<Scoreboard> ScoreboardAsync(WorkerContext pipeline, ConditionsWorker live)
    {
        var scores = await pipeline.Store.Scores.ReadAsync();
        List<ScoreRow> By<TKey>(Func<ScoreGroup, TKey> key, Func<TKey, string> name) =>
            [
                .. scores
                    .GroupBy(each => key(each.Key), each => each.Value)
                    .OrderBy(alike => alike.Key)
                    .Select(alike => ScoreRow.Of(name(alike.Key), alike)),
            ];

        return new Scoreboard(
            ScoreRow.Of("all", scores.Values),
            By(group => group.Date, Keys.FieldOf),
            By(group => group.Hour, hour => FormattableString.Invariant($"{hour:00}:00")),
            By(group => group.Length, length => length.Label()),
            By(group => group.Stage, stage => stage.WireName()),
            Math.Round(Math.Exp(live.Current?.Conditions.Drift.Shift ?? 0) - 1, 3)
        );
    }
}
