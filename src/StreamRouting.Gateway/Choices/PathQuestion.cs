using Microsoft.AspNetCore.Mvc;
using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core;
using StreamRouting.Gateway.Routes;

namespace StreamRouting.Gateway.Choices;

/// <summary>A question about fixed routes, in the user's own words. The command and the HTTP route take the same.</summary>
internal sealed record PathQuestion
{
    public const int MaxWindowMinutes = 1440;

    private static readonly string[] OnSamples = ["reliable", "safest", "front", "undominated"];

    [FromQuery(Name = "from")]
    public string? From { get; init; }

    [FromQuery(Name = "to")]
    public string? To { get; init; }

    [FromQuery(Name = "at")]
    public string? At { get; init; }

    [FromQuery(Name = "find")]
    public string? Find { get; init; }

    [FromQuery(Name = "method")]
    public string? Method { get; init; }

    [FromQuery(Name = "count")]
    public int? Count { get; init; }

    [FromQuery(Name = "weight")]
    public string[]? Weights { get; init; }

    [FromQuery(Name = "ban")]
    public string[]? Bans { get; init; }

    [FromQuery(Name = "criterion")]
    public string[]? Criteria { get; init; }

    [FromQuery(Name = "limit")]
    public string[]? Limits { get; init; }

    [FromQuery(Name = "beta")]
    public double? Beta { get; init; }

    [FromQuery(Name = "floor")]
    public double? Floor { get; init; }

    [FromQuery(Name = "risk")]
    public string? Risk { get; init; }

    [FromQuery(Name = "lambda")]
    public double? Lambda { get; init; }

    [FromQuery(Name = "deadline")]
    public string? Deadline { get; init; }

    [FromQuery(Name = "benchmark")]
    public double? Benchmark { get; init; }

    [FromQuery(Name = "level")]
    public double? Level { get; init; }

    [FromQuery(Name = "order")]
    public int? Order { get; init; }

    [FromQuery(Name = "window_minutes")]
    public int? WindowMinutes { get; init; }

    [FromQuery(Name = "as_recorded")]
    public bool? AsRecorded { get; init; }

    [FromQuery(Name = "max_detour")]
    public double? MaxDetour { get; init; }

    [FromQuery(Name = "seed")]
    public int? Seed { get; init; }

    [FromQuery(Name = "geometry")]
    public bool? Geometry { get; init; }

    /// <summary>Without a word on what to find, the settings decide. One that the question would not read is refused.</summary>
    public PathQuery ToQuery()
    {
        (string Name, bool IsGiven, string[] Finds)[] settings =
        [
            ("lambda", Lambda is not null, ["reliable"]),
            ("order", Order is not null, ["undominated"]),
            ("beta", Beta is not null, ["shares"]),
            ("floor", Floor is not null, ["shares"]),
            ("criterion", Criteria is [_, ..], ["tradeoffs"]),
            ("limit", Limits is [_, ..], ["tradeoffs"]),
            ("deadline", Deadline is not null, ["safest", .. OnSamples]),
            ("weight", Weights is [_, ..], ["shortest", "shares"]),
            ("risk", Risk is not null, OnSamples),
            ("benchmark", Benchmark is not null, OnSamples),
            ("level", Level is not null, OnSamples),
            ("window-minutes", WindowMinutes is not null, OnSamples),
            ("as-recorded", AsRecorded == true, OnSamples),
            ("max-detour", MaxDetour is not null, OnSamples),
        ];
        var given = Array.FindAll(settings, setting => setting.IsGiven);
        var query = PathQuery.To(Find ?? (Method is null && given is [var first, ..] ? first.Finds[0] : null), Method);
        if (Array.Find(given, setting => !setting.Finds.Contains(query.Method.Find)) is { IsGiven: true } idle)
        {
            throw new BadInputException(
                $"The {idle.Name} is for finding {Analysis.Method.Listed(idle.Finds)}, not {query.Method.Find}.");
        }

        Analysis.Method.Require(
            (From is not null && To is not null, "Give both from and to: a node's id or name, or lon,lat."),
            (Deadline is null || Benchmark is null, "Give a deadline or a benchmark, not both."),
            (WindowMinutes is null or (>= 5 and <= MaxWindowMinutes), $"The window must be from 5 to {MaxWindowMinutes:N0} minutes."));
        var measure = Risk is not null ? Analysis.Method.Parse<RiskMeasure>(Risk, "risk")
            : Level is not null ? RiskMeasure.Percentile
            : query.Method.Find == "safest" || (Deadline is not null && query.Method.Find != "reliable") ? RiskMeasure.Late
            : RiskMeasure.Ssd;
        return (query with
        {
            Count = Count,
            Weights = Vehicles.Pairs(Weights, "weight"),
            Criteria = Criteria is [_, ..]
                ? [.. Criteria.SelectMany(names => names.Split(',', StringSplitOptions.TrimEntries))]
                : null,
            Limits = Vehicles.Pairs(Limits, "limit"),
            Risk = new Risk { Measure = measure, Benchmark = Benchmark, Level = Level ?? query.Risk.Level },
            Lambda = Lambda ?? query.Lambda,
            Order = Order ?? query.Order,
            Beta = Beta ?? query.Beta,
            Floor = Floor,
            MaxDetour = MaxDetour,
            Seed = Seed ?? query.Seed,
        }).Checked();
    }
}
