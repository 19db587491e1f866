using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;

namespace StreamRouting.Queries.Paths;

/// <summary>Fixed routes, as <c>paths --json</c> and <c>GET /paths</c> give them.</summary>
internal sealed record PathsAnswer(string From, string To, string Find, string Method, bool Exact)
{
    /// <summary>False if the search ended at its budget.</summary>
    public bool Complete { get; init; }

    public DateTimeOffset? Depart { get; init; }

    /// <summary>Where the times come from: <c>forecast</c>, <c>history</c>, <c>free_flow</c> or <c>file</c>.</summary>
    public string Times { get; init; } = "";

    public int? HistoryDays { get; init; }

    public int? Samples { get; init; }

    /// <summary>The measure of each path's risk.</summary>
    public string? Risk { get; init; }

    public double? BenchmarkSeconds { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>How many paths were found, of which the count may list fewer.</summary>
    public int Found { get; init; }

    public IReadOnlyList<PathAnswer> Paths { get; init; } = [];

    /// <summary>For logit shares: that of every link that has one, over all paths, listed or not.</summary>
    public IReadOnlyDictionary<string, double>? LinkShares { get; init; }

    /// <summary>With what holds for all the paths.</summary>
    public static PathsAnswer Of(string from, string to, Method method, ChosenPaths chosen, Func<int, string> linkOf) =>
        new(from, to, method.Find, method.Name, method.IsExact)
        {
            Risk = chosen.Risk is { } risk ? Analysis.Method.WordFor(risk.Measure) : null,
            BenchmarkSeconds = Tidy(chosen.Risk?.Benchmark),
            Found = chosen.Paths.Count,
            LinkShares = chosen
                .ArcUse?.Index()
                .AggregateBy(arc => linkOf(arc.Index), 0.0, (sum, arc) => sum + arc.Item)
                .Where(link => Tidy(link.Value) > 0)
                .ToDictionary(link => link.Key, link => Tidy(link.Value)),
        };
}
