namespace StreamRouting.Client;

/// <summary>Which guidance is wanted. Whatever is left null matches everything.</summary>
public sealed record GuidanceFilter
{
    /// <summary>Only this profile.</summary>
    public string? Profile { get; init; }

    /// <summary>Only towards this node.</summary>
    public string? Destination { get; init; }

    /// <summary>Only at this node.</summary>
    public string? Node { get; init; }

    internal bool Matches(GuidanceMessage message) =>
        Matches(message.Profile, message.Destination) && (Node ?? message.Node) == message.Node;

    internal bool Matches(string profile, string destination) =>
        (Profile ?? profile) == profile && (Destination ?? destination) == destination;
}
