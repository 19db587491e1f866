using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Core.Trips;

namespace StreamRouting.Pipeline.Trips;

/// <summary>Puts the advice for trips into the users' own ids, stamped with one moment.</summary>
internal sealed class TripUpdates(RoadNetwork network, NodaTime.Instant asOf, DateTimeOffset wallClock)
{
    public DateTimeOffset WallClock => wallClock;

    /// <summary>The route of an update; null where it has none, or the network no longer allows it.</summary>
    public static LinkSpan[]? RouteOf(TripUpdateMessage? update, RoadNetwork network)
    {
        LinkId[] links = [.. (update?.Links ?? []).Select(network.FindLink).OfType<LinkId>()];
        if (
            links is []
            || links.Length != update!.Links!.Count
            || !links.Zip(links.Skip(1), (from, to) => new Turn(from, to)).All(network.Roads.Allows)
        )
        {
            return null;
        }

        var spans = network.Roads.SpansOf(null, links);
        spans[0] = spans[0] with { From = update.StartFraction ?? 0 };
        spans[^1] = spans[^1] with { To = update.EndFraction ?? 1 };
        return spans;
    }

    public TripUpdateMessage Bare(string id, string status, TripUpdateMessage? before) =>
        new()
        {
            TripId = id,
            Sequence = (before?.Sequence ?? 0) + 1,
            Status = status,
            AsOf = After(0),
            PublishedAt = wallClock,
        };

    public TripUpdateMessage Refusal(string id, Rejection why) =>
        Bare(id, TripUpdateMessage.Refused, null) with
        {
            Sequence = 0,
            Reason = why.Reason,
            Detail = why.Detail,
        };

    public TripUpdateMessage Of(TripAdvice advice, TripMessage request, TripUpdateMessage? before)
    {
        var bare = Bare(advice.TripId, advice.Status.WireName(), before);
        var update = bare.IsFinal ? bare : bare with { To = request.To, Profile = request.Profile };
        return advice.Route is not { Legs: var legs, Estimate: var estimate }
            ? update
            : update with
            {
                Rerouted = advice.Rerouted?.WireName(),
                NextTurn = TurnOf(advice),
                NextLink = advice.NextLink is { } next ? network[next].Id : null,
                Links = [.. legs.Select(leg => network[leg.Link].Id)],
                StartFraction = legs is [var first, ..] ? Math.Round(first.Span.From, 5) : null,
                EndFraction = legs is [.., var last] ? Math.Round(last.Span.To, 5) : null,
                OnClosedLink = advice.IsOnClosedLink ? true : null,
                SharedOut = advice.IsSharedOut ? true : null,
                Metres = Math.Round(legs.Sum(leg => leg.Span.MetresIn(network))),
                MeanSeconds = Math.Round(estimate.MeanSeconds, 1),
                ArrivalP05 = After(estimate.P05Seconds),
                ArrivalP50 = After(estimate.P50Seconds),
                ArrivalP95 = After(estimate.P95Seconds),
                Basis = estimate.Basis.WireName(),
                Calibrated = estimate.Calibrated,
                CalibratedOn = estimate.CalibratedOn?.WireName(),
            };
    }

    private DateTimeOffset After(double seconds) =>
        NodaTime
            .Instant.FromUnixTimeSeconds(asOf.ToUnixTimeSeconds() + (long)Math.Round(seconds))
            .InLocal(network.TimeZone);

    private TripTurn? TurnOf(TripAdvice advice) =>
        advice.Turn is not { } turn
            ? null
            : new TripTurn
            {
                Type = turn.Type.WireName(),
                Modifier = turn.Direction.WireName(),
                Link = network[turn.Link].Id,
                Road = network[turn.Link].Name ?? network[turn.Link].RouteNumber,
                Exit = turn.Exit,
                Metres = Math.Round(advice.MetresToTurn),
                Location = network.ShapeOf(turn.Link) is [var start, ..] ? LineString.Of(start) : null,
            };
}
