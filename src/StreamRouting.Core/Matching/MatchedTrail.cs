using NodaTime;

namespace StreamRouting.Core.Matching;

/// <summary>
/// One vehicle's decided legs in order, while it kept reporting. A leg begins later than the last ended where the
/// vehicle was off the network or could not be matched, and on another link where later fixes mended a mistake.
/// </summary>
internal sealed record MatchedTrail(IReadOnlyList<MatchedLeg> Legs);

/// <summary>
/// Gathers one vehicle's legs into trails. It keeps the slow and the unmatched parts, since a trip has those too, and
/// cuts only where the vehicle fell silent, as one does between trips.
/// </summary>
internal sealed class TrailBuilder(ProbeLimits limits, Action<MatchedTrail> ended)
{
    // A silence is longer than this, and than so many of the vehicle's usual gaps.
    private const double UsualGapsInSilence = 2.5;
    private static readonly Duration LeastSilence = Duration.FromSeconds(90);

    private readonly List<MatchedLeg> legs = [];
    private readonly List<Instant> heard = [];

    /// <summary>Is told of every fix, on the network or not.</summary>
    public void Hear(Instant time)
    {
        if (heard is not [.., var last] || Duration.Max(time - last, last - time) >= limits.MinSpacing)
        {
            heard.Add(time);
        }
    }

    public void Add(MatchedLeg leg) => legs.Add(leg);

    public void Finish()
    {
        heard.Sort();
        var gaps = heard.Zip(heard.Skip(1), (start, end) => (Start: start, End: end, Length: end - start)).ToList();
        var usual = gaps.Select(gap => gap.Length).Order().ElementAtOrDefault((gaps.Count - 1) / 2);
        var silences = gaps.FindAll(gap => gap.Length > Duration.Max(LeastSilence, usual * UsualGapsInSilence));
        var trails = legs.Where(leg => !silences.Exists(silence => silence.Start < leg.End && silence.End > leg.Start))
            .GroupBy(leg => silences.Count(silence => silence.End <= leg.Start));
        foreach (var trail in trails)
        {
            ended(new MatchedTrail([.. trail]));
        }

        legs.Clear();
        heard.Clear();
    }
}
