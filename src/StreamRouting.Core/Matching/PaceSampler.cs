using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>
/// Turns one vehicle's legs into paces, one for each equal piece of a link that it drives. A pace for each leg would
/// not do: a slow vehicle sends more fixes a kilometre, so their mean would be too slow.
/// </summary>
internal sealed class PaceSampler(RoadNetwork network, Action<LinkId, Sample> measured)
{
    /// <summary>Short enough that a jam on a long link shows before anyone has got through it.</summary>
    private const double PieceMetres = 300;

    private Piece? piece;
    private LinkId onLink;
    private double along;
    private double metresOfPiece;
    private double metres;
    private double seconds;
    private Instant now;

    public void Add(MatchedLeg leg)
    {
        if (leg.Start != now)
        {
            Finish();
            along = leg.From.Along;
        }
        else if (leg.From.Link != onLink)
        {
            // The matcher has mended a mistake. The time was still spent, and it is often a wait at a junction.
            Close();
            along = leg.From.Along;
        }

        // The leg's time is shared among its links as their free-flow times are.
        var parts = Parts(leg).ToList();
        var freeFlow = parts.Sum(part => (part.To - part.From) * network[part.Link].FreeFlowSeconds);
        var duration = (leg.End - leg.Start).TotalSeconds;
        now = leg.Start;
        seconds += freeFlow > 0 ? 0 : duration;
        foreach (var (link, from, to) in parts.Where(part => part.To > part.From))
        {
            Drive(link, from, to, network[link].FreeFlowSeconds * duration / freeFlow);
        }

        now = leg.End;
        onLink = leg.To.Link;
        along = parts[^1].To;
    }

    /// <summary>Gives the last pace of a trail, if enough of its piece was driven to speak for the rest.</summary>
    public void Finish()
    {
        Close();
        metres = 0;
        seconds = 0;
    }

    // A piece of which too little was driven gives no pace, and leaves its distance and time to the next.
    private void Close()
    {
        if (
            piece is { Link: var link, Count: var count }
            && metresOfPiece * 2 * count >= network[link].LengthMetres
            && seconds > 0
        )
        {
            var kph = Speed.From(metres / seconds, SpeedUnit.MetresPerSecond).Kph;
            var pace = Sample.PaceOf(new Speed(Math.Clamp(kph, ReadingValidator.MinKph, ReadingValidator.MaxKph)));
            measured(link, new Sample(now.ToUnixTimeMilliseconds(), pace));
            metres = 0;
            seconds = 0;
        }

        piece = null;
        metresOfPiece = 0;
    }

    // A vehicle never goes backwards, whatever its fixes say.
    private IEnumerable<(LinkId Link, double From, double To)> Parts(MatchedLeg leg) =>
        leg.Between is null
            ? [(leg.From.Link, along, Math.Max(along, leg.To.Along))]
            :
            [
                (leg.From.Link, along, 1),
                .. leg.Between.Select(link => (link, 0.0, 1.0)),
                (leg.To.Link, 0, leg.To.Along),
            ];

    private void Drive(LinkId link, double from, double to, double secondsForLink)
    {
        var count = (int)Math.Clamp(Math.Round(network[link].LengthMetres / PieceMetres), 1, 1000);
        for (var index = (int)(from * count); index < count && index < to * count; index++)
        {
            if (piece is not null && piece != new Piece(link, index, count))
            {
                Close();
            }

            var share = Math.Min(to, (index + 1.0) / count) - Math.Max(from, (double)index / count);
            piece = new Piece(link, index, count);
            metresOfPiece += share * network[link].LengthMetres;
            metres += share * network[link].LengthMetres;
            seconds += share * secondsForLink;
            now += Duration.FromSeconds(share * secondsForLink);
        }
    }

    private readonly record struct Piece(LinkId Link, int Index, int Count);
}
