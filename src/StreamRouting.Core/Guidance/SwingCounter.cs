using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>Counts advice that swings: it moves most followers off a link, and soon moves them back.</summary>
internal sealed class SwingCounter
{
    private static readonly Duration Soon = Duration.FromMinutes(15);

    private readonly Dictionary<AdviceKey, Move> moves = [];
    private Instant swept;

    /// <summary>Notes that some advice replaces what stood, and says whether that is a swing.</summary>
    public bool Swings(Advice before, Advice after, Instant now)
    {
        if (!IsSoon(swept, now))
        {
            swept = now;
            moves.Where(move => !IsSoon(move.Value.Time, now)).ToList().ForEach(move => moves.Remove(move.Key));
        }

        if (
            after.NextLink is null
            || MostLinkOf(before) is not { } left
            || before.ShareOf(left) - after.ShareOf(left) <= 0.5
        )
        {
            return false;
        }

        var swings =
            moves.TryGetValue(after.Key, out var last) && last.Left == MostLinkOf(after) && IsSoon(last.Time, now);
        moves[after.Key] = new Move(left, now);
        return swings;
    }

    private static bool IsSoon(Instant then, Instant now) => now >= then && now - then <= Soon;

    private static LinkId? MostLinkOf(Advice advice) => advice.Split?.MaxBy(part => part.Share).Link ?? advice.NextLink;

    private readonly record struct Move(LinkId Left, Instant Time);
}
