namespace StreamRouting.Core.Matching;

/// <summary>
/// One vehicle's decided legs in order, each beginning at the moment that the last ended. Where later fixes mended a
/// mistake, a leg begins on another link than the last ended on.
/// </summary>
internal sealed record MatchedTrail(IReadOnlyList<MatchedLeg> Legs);

/// <summary>Gathers one vehicle's legs into trails.</summary>
internal sealed class TrailBuilder(Action<MatchedTrail> ended)
{
    private readonly List<MatchedLeg> legs = [];

    public void Add(MatchedLeg leg)
    {
        if (legs.Count > 0 && leg.Start != legs[^1].End)
        {
            Finish();
        }

        legs.Add(leg);
    }

    public void Finish()
    {
        if (legs.Count > 0)
        {
            ended(new MatchedTrail([.. legs]));
            legs.Clear();
        }
    }
}
