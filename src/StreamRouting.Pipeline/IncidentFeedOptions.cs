namespace StreamRouting.Pipeline;

/// <summary>A feed of incidents at an address. The address may hold a key, so only the name is ever shown.</summary>
internal sealed record FeedAddress(string Name, Uri Url);

/// <summary>The WZDx and DATEX II situation feeds that a deployment polls.</summary>
internal sealed record IncidentFeedOptions
{
    public const int DefaultSeconds = 60;
    public const int MaxFeeds = 32;

    private const int MaxNameLength = 64;
    private const int MaxSeconds = 86_400;

    /// <summary>Each is <c>URL</c> or <c>NAME=URL</c>. One with no name goes by its host.</summary>
    public IReadOnlyList<string> Given { get; init; } = [];

    public int Seconds { get; init; } = DefaultSeconds;

    public List<FeedAddress> Addresses => [.. Given.Select(Parse).OfType<FeedAddress>()];

    public IEnumerable<string> Faults()
    {
        if (Addresses.Count < Given.Count)
        {
            yield return $"--incident-feed takes an http or https URL, or NAME=URL with up to {MaxNameLength} letters";
        }

        if (Addresses.DistinctBy(feed => feed.Name).Count() < Addresses.Count)
        {
            yield return "incident feeds on one host need different names, as NAME=URL";
        }

        if (Given.Count > MaxFeeds)
        {
            yield return $"there can be at most {MaxFeeds} incident feeds";
        }

        if (Seconds is < 1 or > MaxSeconds)
        {
            yield return $"--incident-feed-seconds must be from 1 to {MaxSeconds}";
        }
    }

    private static FeedAddress? Parse(string text) =>
        Formats.Files.Download.AsUrl(text) is { } url
            ? new FeedAddress(url.Authority[..Math.Min(url.Authority.Length, MaxNameLength)], url)
        : text.Split('=', 2) is [{ Length: > 0 and <= MaxNameLength } name, var rest]
        && Formats.Files.Download.AsUrl(rest) is { } named
            ? new FeedAddress(name, named)
        : null;
}
