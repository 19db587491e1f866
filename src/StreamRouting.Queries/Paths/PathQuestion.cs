using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Guidance;

namespace StreamRouting.Queries.Paths;

/// <summary>A question about fixed routes.</summary>
internal sealed record PathQuestion : IQuestion<PathsAnswer>
{
    public const int MaxWindowMinutes = 1440;

    private static readonly string[] OnSamples = ["reliable", "safest", "front", "undominated"];

    public string? From { get; init; }

    public string? To { get; init; }

    public double? Heading { get; init; }

    public double? ToHeading { get; init; }

    public string? At { get; init; }

    public string? Find { get; init; }

    public string? Method { get; init; }

    public int? Count { get; init; }

    [Parameter("weight")]
    public string[]? Weights { get; init; }

    [Parameter("ban")]
    public string[]? Bans { get; init; }

    [Parameter("criterion")]
    public string[]? Criteria { get; init; }

    [Parameter("limit")]
    public string[]? Limits { get; init; }

    public double? Beta { get; init; }

    public double? Floor { get; init; }

    public string? Risk { get; init; }

    public double? Lambda { get; init; }

    public string? Deadline { get; init; }

    public double? Benchmark { get; init; }

    public double? Level { get; init; }

    public int? Order { get; init; }

    public int? WindowMinutes { get; init; }

    public bool? AsRecorded { get; init; }

    public double? MaxDetour { get; init; }

    public int? Seed { get; init; }

    public bool? Geometry { get; init; }

    /// <summary>The name of a served profile, whose vehicle is then the default.</summary>
    public string? Profile { get; init; }

    /// <summary>A class of vehicle in place of the profile's.</summary>
    public Vehicle? Vehicle { get; init; }

    /// <summary>The labels after which the search gives a partial answer.</summary>
    public int? Budget { get; init; }

    public Task<PathsAnswer> AnswerAsync(QueryContext context, CancellationToken cancellation) =>
        new PathPlanner(context.Network, context).PlanAsync(this, cancellation);

    /// <summary>Without a word on what to find, the other parameters decide.</summary>
    public PathQuery ToQuery()
    {
        Parameter[] parameters =
        [
            new("lambda", Lambda is not null, "reliable"),
            new("order", Order is not null, "undominated"),
            new("beta", Beta is not null, "shares"),
            new("floor", Floor is not null, "shares"),
            new("criterion", Criteria is [_, ..], "tradeoffs"),
            new("limit", Limits is [_, ..], "tradeoffs"),
            new("deadline", Deadline is not null, ["safest", .. OnSamples]),
            new("weight", Weights is [_, ..], "shortest", "shares"),
            new("risk", Risk is not null, OnSamples),
            new("benchmark", Benchmark is not null, OnSamples),
            new("level", Level is not null, OnSamples),
            new("window-minutes", WindowMinutes is not null, OnSamples),
            new("as-recorded", AsRecorded == true, OnSamples),
            new("max-detour", MaxDetour is not null, OnSamples),
        ];
        var implied = Method is null ? Array.Find(parameters, each => each.IsGiven)?.Finds[0] : null;
        var query = PathQuery.To(Find ?? implied, Method);
        Parameter.RefuseUnused(parameters, query.Method.Find);
        Analysis.Method.Require(
            (From is not null && To is not null, "Give both from and to: a node's id or name, or lon,lat."),
            (Deadline is null || Benchmark is null, "Give a deadline or a benchmark, not both."),
            (
                WindowMinutes is null or (>= 5 and <= MaxWindowMinutes),
                $"The window must be from 5 to {MaxWindowMinutes:N0} minutes."
            )
        );
        var measure =
            Risk is not null ? Analysis.Method.Parse<RiskMeasure>(Risk, "risk")
            : Level is not null ? RiskMeasure.Percentile
            : query.Method.Find == "safest" || (Deadline is not null && query.Method.Find != "reliable")
                ? RiskMeasure.Late
            : RiskMeasure.Ssd;
        return (
            query with
            {
                Count = Count,
                Weights = Vehicles.Pairs(Weights, "weight"),
                Criteria = Criteria is [_, ..]
                    ? [.. Criteria.SelectMany(names => names.Split(',', StringSplitOptions.TrimEntries))]
                    : null,
                Limits = Vehicles.Pairs(Limits, "limit"),
                Risk = new Risk
                {
                    Measure = measure,
                    Benchmark = Benchmark,
                    Level = Level ?? query.Risk.Level,
                },
                Lambda = Lambda ?? query.Lambda,
                Order = Order ?? query.Order,
                Beta = Beta ?? query.Beta,
                Floor = Floor,
                MaxDetour = MaxDetour,
                Seed = Seed ?? query.Seed,
            }
        ).Checked();
    }
}
