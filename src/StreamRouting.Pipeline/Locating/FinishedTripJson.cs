using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Locating;

/// <summary>A finished trip as a message of the readings topic.</summary>
internal static class FinishedTripJson
{
    public static Validated<Reading> Parse(ReadOnlySpan<byte> json, DateTimeZone zone)
    {
        var (message, unreadable) = RequestJson.In(zone).FinishedTrip(json);
        if (message is null)
        {
            return unreadable!;
        }

        if (
            PlaceOf(message.From, message.FromLon, message.FromLat) is not { } from
            || PlaceOf(message.To, message.ToLon, message.ToLat) is not { } to
        )
        {
            return new Rejection(
                Rejection.BadField,
                "a finished trip needs from, or from_lon and from_lat on Earth, and the same for to"
            );
        }

        return message.DrivenLinks?.Contains(null) == true
            ? new Rejection(Rejection.BadField, "driven_links must be a list of ids")
            : new FinishedTrip(
                from,
                to,
                Instant.FromDateTimeOffset(message.Depart),
                message.MeasuredSeconds,
                message.DrivenLinks
            );
    }

    public static FinishedTripMessage MessageOf(FinishedTrip trip) =>
        new()
        {
            From = trip.From.Node,
            FromLon = trip.From.Point?.Longitude,
            FromLat = trip.From.Point?.Latitude,
            To = trip.To.Node,
            ToLon = trip.To.Point?.Longitude,
            ToLat = trip.To.Point?.Latitude,
            Depart = trip.Depart.ToDateTimeOffset(),
            MeasuredSeconds = trip.Seconds,
            DrivenLinks = trip.Links,
        };

    private static TripPlace? PlaceOf(string? node, double? longitude, double? latitude) =>
        node is { Length: > 0 and <= UserText.MaxIdLength } ? new TripPlace(node)
        : new GeoPoint(longitude ?? double.NaN, latitude ?? double.NaN) is { IsOnEarth: true } point
            ? new TripPlace(null, point)
        : null;
}
