using System.Collections.Immutable;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>A point on a link at which a trip may begin or end.</summary>
/// <param name="Point">Where it is, and how far from the place that was asked for.</param>
/// <param name="PenaltySeconds">How much time it must save to be chosen over the likeliest one. It is no part of the
/// trip.</param>
internal readonly record struct Candidate(LinkPoint Point, double PenaltySeconds);

/// <summary>Where a trip begins or ends: at a node, or at whichever of some points on links suits it best.</summary>
internal sealed record TripEnd
{
    private TripEnd() { }

    /// <summary>
    /// The node, and for an origin the link by which it is reached if that is known. Null for a point.
    /// </summary>
    public Approach? Approach { get; private init; }

    /// <summary>The likeliest first. A node has none.</summary>
    public ImmutableArray<Candidate> Candidates { get; private init; } = [];

    /// <summary>
    /// Points a little further off, for when the candidates lie on a piece of road that leads nowhere.
    /// </summary>
    public ImmutableArray<Candidate> OnMainComponent { get; init; } = [];

    public static TripEnd At(NodeId node, LinkId? fromLink = null) => new() { Approach = new Approach(node, fromLink) };

    public static TripEnd Among(IEnumerable<Candidate> candidates) => new() { Candidates = [.. candidates] };

    /// <summary>Exactly this point, in this direction.</summary>
    public static TripEnd On(LinkPoint point) => Among([new Candidate(point, 0)]);

    /// <summary>This end with the points on the main component too.</summary>
    public TripEnd Widened() => OnMainComponent.IsEmpty ? this : Among([.. Candidates, .. OnMainComponent]);
}
