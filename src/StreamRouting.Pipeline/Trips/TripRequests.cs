using System.Globalization;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Trips;

namespace StreamRouting.Pipeline.Trips;

/// <summary>A trip's message with the places that it names, each null where it names none.</summary>
internal sealed record TripRequest(TripMessage Message, PositionFix? Fix, TripEnd? Destination, Profile Profile);

/// <summary>
/// Checks the messages of trips against the network. A rejection is logged and published, so it never repeats an id or
/// a place.
/// </summary>
internal sealed class TripRequests(RoadNetwork network, PipelineOptions options)
{
    public const int DefaultTtlSeconds = 300;

    private static readonly TimeSpan MostAhead = TimeSpan.FromMinutes(5);

    public static Rejection Late { get; } = new(Rejection.OutOfOrder, "the trip has had a message with a later time");

    public static Rejection NotOpen { get; } =
        new(Rejection.UnknownTrip, "no such trip is open; a message with both a position and to opens one");

    public static bool IsId(string id) => id.Length is > 0 and <= UserText.MaxIdLength;

    public static bool HasPosition(TripMessage message) => message.From is not null || message.Lon is not null;

    /// <summary>Why a message cannot be applied to a trip that stands so, or with null is not open.</summary>
    public static Rejection? Conflict(TripMessage message, TripMessage? open) =>
        open is null ? (HasPosition(message) && message.To is not null && !message.Cancelled ? null : NotOpen)
        : message.Time < open.Time && !message.Cancelled ? Late
        : null;

    /// <summary>A trip's standing request after a message: whatever that leaves out stays as it was.</summary>
    public static TripMessage Merge(TripMessage? open, TripMessage message) =>
        open is null
            ? message
            : (HasPosition(message) ? message : open) with
            {
                To = message.To ?? open.To,
                ToHeading = message.To is null ? open.ToHeading : message.ToHeading,
                Profile = message.Profile ?? open.Profile,
                TtlSeconds = message.TtlSeconds ?? open.TtlSeconds,
                Time = message.Time ?? open.Time,
                Record = open.Record == false ? false : message.Record,
            };

    public Validated<TripRequest> Check(TripMessage message)
    {
        var profile = options.Profiles.FirstOrDefault(each => each.Name == (message.Profile ?? Profile.Reliable.Name))
            ?? (message.Profile is null ? Profile.Reliable : null);
        if (FaultOf(message, profile) is { } fault)
        {
            return new Rejection(Rejection.BadField, fault);
        }

        if (message.Time - options.Time.GetUtcNow() > MostAhead)
        {
            return new Rejection(Rejection.ImpossibleTime, "time is over five minutes in the future");
        }

        var place = "the position";
        try
        {
            var fix = HasPosition(message) ? FixOf(message) : null;
            place = "to";
            var destination = message.To is null ? null : network.DestinationAt(message.To, message.ToHeading);
            return new TripRequest(message, fix, destination, profile!);
        }
        catch (OffNetworkException)
        {
            return new Rejection(Rejection.OffNetwork, $"{place} is not within 10 km of a road that runs its way");
        }
        catch (BadInputException)
        {
            return new Rejection(
                Rejection.UnknownNode,
                $"{place} is neither lon,lat with any heading, nor a node with any link into it; /places finds names"
            );
        }
    }

    private string? FaultOf(TripMessage message, Profile? profile) =>
        message switch
        {
            _ when !IsId(message.TripId) => $"trip_id must have 1 to {UserText.MaxIdLength} characters",
            { Lon: null, Lat: not null } or { Lon: not null, Lat: null } => "lon and lat go together",
            { Lon: < -180 or > 180 } or { Lat: < -90 or > 90 } => "lon must be within ±180, and lat within ±90",
            { Lon: not null, From: not null } => "give either lon and lat, or from",
            { Heading: < 0 or > 360 } or { ToHeading: < 0 or > 360 } => "a heading must be from 0 to 360",
            { AccuracyMetres: < 0 or > 500 } => "accuracy_metres must be from 0 to 500",
            { TtlSeconds: < 10 or > 3600 } => "ttl_seconds must be from 10 to 3600",
            { To: null, ToHeading: not null } => "to_heading goes with to",
            { Heading: not null } or { FromLink: not null } when !HasPosition(message) =>
                "heading and from_link go with a position",
            _ when profile is null =>
                $"the profiles are {string.Join(", ", options.Profiles.Select(each => each.Name))}",
            _ => null,
        };

    private PositionFix FixOf(TripMessage message)
    {
        var text = message.From ?? string.Create(CultureInfo.InvariantCulture, $"{message.Lon},{message.Lat}");
        if (network.LocationOf(text, message.Heading) is { } location && message.FromLink is null)
        {
            return PositionFix.At(network, location, message.AccuracyMetres ?? 0);
        }

        var origin = network.OriginAt(text, message.Heading, message.FromLink);
        return origin.Approach is { } node && (node.From is not { } link || network[link].To == node.Node)
            ? new PositionFix(origin)
            : throw new BadInputException("from_link must lead to the node at from.");
    }
}
