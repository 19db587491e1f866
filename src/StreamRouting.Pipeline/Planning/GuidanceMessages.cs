using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Planning;

/// <summary>Puts advice into the users' own ids, stamped with one moment.</summary>
internal sealed class GuidanceMessages(RoadNetwork network, NodaTime.Instant asOf, DateTimeOffset wallClock)
{
    /// <summary>
    /// Three heartbeats may go missing before advice lapses, and a dead planner is replaced well within it.
    /// </summary>
    public const int TtlSeconds = 30;

    private static readonly NodaTime.Duration Validity = NodaTime.Duration.FromMinutes(10);

    public DateTimeOffset AsOf { get; } = asOf.InLocal(network.TimeZone);

    public DateTimeOffset WallClock => wallClock;

    private DateTimeOffset ValidUntil { get; } = (asOf + Validity).InLocal(network.TimeZone);

    public GuidanceMessage Of(Advice advice) =>
        new()
        {
            Profile = advice.Key.Profile,
            Destination = network[advice.Key.Destination].Id,
            Node = network[advice.Key.Node].Id,
            FromLink = advice.Key.FromLink is { } from ? network[from].Id : null,
            NextLink = advice.NextLink is { } next ? network[next].Id : null,
            Split = advice
                .Split?.Select(part => new GuidanceShare { Link = network[part.Link].Id, Share = part.Share })
                .ToList(),
            MeanSeconds = Tenths(advice.Estimate?.MeanSeconds),
            SdSeconds = Tenths(advice.Estimate?.SdSeconds),
            P05Seconds = Tenths(advice.Estimate?.P05Seconds),
            P50Seconds = Tenths(advice.Estimate?.P50Seconds),
            P95Seconds = Tenths(advice.Estimate?.P95Seconds),
            Basis = advice.Estimate is { } estimate ? estimate.Basis.WireName() : null,
            Calibrated = advice.Estimate?.Calibrated,
            CalibratedOn = advice.Estimate?.CalibratedOn?.WireName(),
            Choices = advice
                .Choices?.Select(exit => new GuidanceChoice
                {
                    NextLink = network[exit.Links[0]].Id,
                    MeanSeconds = Math.Round(exit.Estimate.MeanSeconds, 1),
                    SdSeconds = Math.Round(exit.Estimate.SdSeconds, 1),
                    P95Seconds = Math.Round(exit.Estimate.P95Seconds, 1),
                })
                .ToList(),
            AsOf = AsOf,
            ValidUntil = ValidUntil,
            PublishedAt = wallClock,
            TtlSeconds = TtlSeconds,
        };

    public string KeyOf(Advice advice) => Of(advice).Key;

    public HeartbeatMessage Heartbeat(string profile, string destination) =>
        new()
        {
            Profile = profile,
            Destination = destination,
            AsOf = AsOf,
            ValidUntil = ValidUntil,
            PublishedAt = wallClock,
            TtlSeconds = TtlSeconds,
        };

    private static double? Tenths(double? seconds) => seconds is { } value ? Math.Round(value, 1) : null;
}
