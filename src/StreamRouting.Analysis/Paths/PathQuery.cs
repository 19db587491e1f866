namespace StreamRouting.Analysis.Paths;

/// <summary>A question about fixed paths, apart from the network and the two ends.</summary>
internal sealed record PathQuery(Method Method)
{
    public const int MaxCount = 10_000;
    public const int DefaultCount = 3;
    public const double MaxWeight = 1e9;

    public static IReadOnlyList<Method> Methods { get; } =
    [
        new("shortest", "yen"),
        new("tradeoffs", "pareto-labels"),
        new("shares", "dial"),
        new("reliable", "branch-and-bound"),
        new("reliable", "ga", IsExact: false),
        new("safest", "branch-and-bound"),
        new("front", "branch-and-bound"),
        new("front", "spea2", IsExact: false),
        new("undominated", "branch-and-bound"),
        new("undominated", "sdt-lc", IsExact: false),
        new("reliable", "sdt-lc", IsExact: false),
        new("safest", "sdt-lc", IsExact: false),
        new("front", "sdt-lc", IsExact: false),
    ];

    /// <summary>The most paths to list. By default three of a ranking, and all of a set.</summary>
    public int? Count { get; init; }

    /// <summary>
    /// What a unit of each attribute costs. By default time alone counts, or else the first attribute.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Weights { get; init; }

    /// <summary>The attributes to trade off. By default all.</summary>
    public IReadOnlyList<string>? Criteria { get; init; }

    /// <summary>The most of some attributes that a trade-off may have.</summary>
    public IReadOnlyDictionary<string, double>? Limits { get; init; }

    public Risk Risk { get; init; } = new();

    /// <summary>The weight of the risk against the mean.</summary>
    public double Lambda { get; init; } = 1;

    /// <summary>Of stochastic dominance.</summary>
    public int Order { get; init; } = 2;

    /// <summary>How sharply logit shares fall, per unit of cost.</summary>
    public double Beta { get; init; } = 1;

    /// <summary>Paths with a smaller share are dropped, and the rest scaled up.</summary>
    public double? Floor { get; init; }

    /// <summary>How far above the least mean a path's may be, as a share of it.</summary>
    public double? MaxDetour { get; init; }

    public int Seed { get; init; } = 1;

    public bool NeedsSamples => Method.Find is not ("shortest" or "tradeoffs" or "shares");

    public static PathQuery To(string? find, string? method = null) => new(Method.Choose(Methods, find, method));

    public static (bool Holds, string Rule) RuleFor(double? detour) =>
        (detour is null or (>= 0 and <= 100), "The detour must be a share from 0 to 100, such as 0.5.");

    public PathQuery Checked()
    {
        Method.Require(
            (Count is null or (>= 1 and <= MaxCount), $"The count must be from 1 to {MaxCount:N0}."),
            (
                Weights?.Values.All(weight => weight is >= 0 and <= MaxWeight) != false,
                "A weight must be from 0 to 1e9."
            ),
            (Limits?.Values.All(limit => limit >= 0) != false, "A limit cannot be negative."),
            (Lambda is >= 0 and <= MaxWeight, "Lambda must be from 0 to 1e9."),
            (Order is >= 1 and <= 3, "The order must be 1, 2 or 3."),
            (Beta is >= 0 and <= MaxWeight, "Beta must be from 0 to 1e9."),
            (Floor is null or (>= 1.0 / MaxCount and <= 1), "The floor must be from 0.0001 to 1."),
            RuleFor(MaxDetour),
            (Enum.IsDefined(Risk.Measure), "There is no such measure of risk."),
            (Risk.Level is >= 0 and <= 1, "The level must be from 0 to 1."),
            (
                Risk.Benchmark is null or (>= 0 and < double.PositiveInfinity),
                "The benchmark must be a time of 0 or more."
            )
        );
        return this;
    }
}
