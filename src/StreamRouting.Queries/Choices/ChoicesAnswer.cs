namespace StreamRouting.Queries.Choices;

/// <summary>
/// A way to go on. Unless it is fixed, its links are those taken if each goes as usual, and its numbers are expected
/// over all that may happen. Whatever the question did not measure is null.
/// </summary>
internal sealed record ChoiceAnswer(
    string NextLink,
    IReadOnlyList<string> Links,
    IReadOnlyList<string> Via,
    bool Fixed,
    double MeanSeconds
)
{
    public double? SdSeconds { get; init; }

    public double? P95Seconds { get; init; }

    public double? OnTimeProbability { get; init; }

    public double? Metres { get; init; }

    public double? Toll { get; init; }

    /// <summary>The criterion of which it has least.</summary>
    public string? BestFor { get; init; }
}

/// <summary>The choices at a node, as <c>route --find --json</c> and <c>GET /choices</c> give them.</summary>
internal sealed record ChoicesAnswer(
    string From,
    string To,
    DateTimeOffset Depart,
    string Find,
    string Method,
    bool Exact
)
{
    /// <summary>False if the search ended at its budget.</summary>
    public bool Complete { get; init; } = true;

    /// <summary>The step of the clock on which they were found; null for the guidance's own.</summary>
    public int? StepSeconds { get; init; }

    public double? Epsilon { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>None for a trip from a node to itself.</summary>
    public IReadOnlyList<ChoiceAnswer> Choices { get; init; } = [];
}
