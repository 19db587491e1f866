using System.Diagnostics;

namespace StreamRouting.Pipeline.Monitoring;

/// <summary>
/// Carries W3C trace context from a reading to the guidance after it. Only records that bring a context get spans.
/// Where nothing listens for spans, the context is passed on as it came.
/// </summary>
internal static class Tracing
{
    public const string SourceName = "StreamRouting";
    public const string Header = "traceparent";

    // That of version 00. A later version may add fields after these.
    private const int Length = 55;

    private static readonly ActivitySource Source = new(SourceName);

    /// <summary>The context in a header, or null if it holds none.</summary>
    public static string? Valid(string? header) =>
        header is { Length: >= Length } && ActivityContext.TryParse(header[..Length], null, out _)
            ? header[..Length]
            : null;

    /// <summary>One context for two records that become one: the first that is sampled, or else the first.</summary>
    public static string? Either(string? first, string? second) =>
        first is null || (second is not null && !IsSampled(first) && IsSampled(second)) ? second : first;

    public static bool IsSampled(string traceParent) => "13579bdf".Contains(traceParent[^1], StringComparison.Ordinal);

    /// <summary>Records a stage that ends now, and gives the context for what it sends on.</summary>
    public static string? After(string stage, string? parent, long startedAtMilliseconds)
    {
        using var span = parent is null
            ? null
            : Start(stage, [parent], DateTimeOffset.FromUnixTimeMilliseconds(startedAtMilliseconds));
        return span?.Id ?? parent;
    }

    /// <summary>Starts a span under the first of these contexts, with links to the others.</summary>
    public static Activity? Start(string stage, IReadOnlyList<string> causes, DateTimeOffset startedAt) =>
        causes.Count == 0 || !Source.HasListeners()
            ? null
            : Source.StartActivity(
                stage,
                ActivityKind.Consumer,
                ContextOf(causes[0]),
                links: causes.Skip(1).Select(cause => new ActivityLink(ContextOf(cause))),
                startTime: startedAt
            );

    private static ActivityContext ContextOf(string traceParent) =>
        ActivityContext.TryParse(traceParent, null, isRemote: true, out var context) ? context : default;
}
