using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Serialization;

namespace StreamRouting.Client;

/// <summary>
/// Which link to take at a node, for one profile and destination, and how long the rest of the trip will be.
/// </summary>
public sealed record GuidanceMessage
{
    /// <summary>Whose taste for risk it serves, such as <c>fastest</c> or <c>reliable</c>.</summary>
    public required string Profile { get; init; }

    /// <summary>The node that the traveller wants to reach.</summary>
    public required string Destination { get; init; }

    /// <summary>The node at which they must choose.</summary>
    public required string Node { get; init; }

    /// <summary>
    /// The link on which they arrive, where a banned or slow turn changes the advice. Advice without it is for every
    /// other approach.
    /// </summary>
    public string? FromLink { get; init; }

    /// <summary>The link to take. Null says that there is no route, and withdraws earlier advice.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? NextLink { get; init; }

    /// <summary>
    /// Where one link cannot take all who follow: the links to share, <see cref="NextLink"/> among them. The shares add
    /// up to 1. <see cref="LinkFor"/> draws from it.
    /// </summary>
    public IReadOnlyList<GuidanceShare>? Split { get; init; }

    /// <summary>The expected time to the destination.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? MeanSeconds { get; init; }

    /// <summary>The standard deviation of that time.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? SdSeconds { get; init; }

    /// <summary>One trip in twenty is quicker than this.</summary>
    public double? P05Seconds { get; init; }

    /// <summary>The median time.</summary>
    public double? P50Seconds { get; init; }

    /// <summary>One trip in twenty is slower than this.</summary>
    public double? P95Seconds { get; init; }

    /// <summary>What the advice rests on: <c>live</c>, <c>history</c>, <c>simulated</c> or <c>free_flow</c>.</summary>
    public string? Basis { get; init; }

    /// <summary>Whether the percentiles were checked against past trips. If not, they are deliberately wide.</summary>
    public bool? Calibrated { get; init; }

    /// <summary>What the range was checked against: <c>driven_trips</c> or <c>detectors</c>. Null if nothing.</summary>
    public string? CalibratedOn { get; init; }

    /// <summary>
    /// For a profile that lists them: the links that no other beats in both mean and spread, the quickest first.
    /// </summary>
    public IReadOnlyList<GuidanceChoice>? Choices { get; init; }

    /// <summary>The departure that it was worked out for, in event time.</summary>
    public required DateTimeOffset AsOf { get; init; }

    /// <summary>When it lapses unless a heartbeat renews it, in event time.</summary>
    public required DateTimeOffset ValidUntil { get; init; }

    /// <summary>When it was sent, by the wall clock.</summary>
    public required DateTimeOffset PublishedAt { get; init; }

    /// <summary>How long after <see cref="PublishedAt"/> it lapses unless a heartbeat renews it.</summary>
    public required int TtlSeconds { get; init; }

    internal string Key => MessageKey.Of(Profile, Destination, Node, FromLink);

    /// <summary>
    /// The link for one traveller: drawn from <see cref="Split"/>, or else <see cref="NextLink"/>. The draw is steady:
    /// when the shares move a little, nearly everyone keeps their link.
    /// </summary>
    /// <param name="traveller">Any text that is the traveller's own for the whole trip. It is sent nowhere.</param>
    public string? LinkFor(string traveller)
    {
        ArgumentException.ThrowIfNullOrEmpty(traveller);

        // Weighted rendezvous hashing: each link gets an exponential time at the rate of its share, and the first wins.
        return Split?.Where(part => part.Share > 0).MinBy(part => TimeOf(part.Link) / part.Share)?.Link ?? NextLink;

        double TimeOf(string link)
        {
            var hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{traveller} {link}"));
            return -Math.Log((BinaryPrimitives.ReadUInt32BigEndian(hash) + 0.5) / (1L << 32));
        }
    }

    internal GuidanceMessage Withdrawn(DateTimeOffset wallClock) =>
        new()
        {
            Profile = Profile,
            Destination = Destination,
            Node = Node,
            FromLink = FromLink,
            AsOf = AsOf,
            ValidUntil = AsOf,
            PublishedAt = wallClock,
            TtlSeconds = 0,
        };
}

/// <summary>
/// A link that is worth a thought, and the time to the destination if it is taken and guidance is followed from there.
/// </summary>
public sealed record GuidanceChoice
{
    /// <summary>The link.</summary>
    public required string NextLink { get; init; }

    /// <summary>The expected time.</summary>
    public required double MeanSeconds { get; init; }

    /// <summary>Its standard deviation.</summary>
    public required double SdSeconds { get; init; }

    /// <summary>One trip in twenty is slower than this.</summary>
    public required double P95Seconds { get; init; }
}

/// <summary>One way of a split.</summary>
public sealed record GuidanceShare
{
    /// <summary>The link.</summary>
    public required string Link { get; init; }

    /// <summary>The share of the followers that should take it, above 0 and under 1.</summary>
    public required double Share { get; init; }
}
