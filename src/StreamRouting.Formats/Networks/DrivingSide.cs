using NodaTime;
using NodaTime.TimeZones;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>Works out which side of the road traffic keeps to, for a source that does not say.</summary>
internal static class DrivingSide
{
    private static readonly string[] LeftHandCountries = (
        "AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GY HK ID IE IM IN JE JM JP KE KI KN KY "
        + "LC LK LS MO MS MT MU MV "
        + "MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH TK TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW"
    ).Split(' ');

    /// <summary>
    /// By the way that roundabouts turn, or else by the country of the time zone, or of the nearest one.
    /// </summary>
    public static bool IsLeft(IEnumerable<Link> links, DateTimeZone zone, GeoPoint? place)
    {
        var clockwise = links.Where(link => link.IsRoundabout).Sum(link => Math.Sign(DegreesRight(link)));
        if (clockwise != 0)
        {
            return clockwise > 0;
        }

        var country = CountryOf(zone) ?? (place is { } known ? CountryOf(TimeZones.Nearest(known)) : null);
        return LeftHandCountries.Contains(country);
    }

    private static string? CountryOf(DateTimeZone zone) =>
        TzdbDateTimeZoneSource.Default.ZoneLocations!.FirstOrDefault(city => city.ZoneId == zone.Id)?.CountryCode;

    private static double DegreesRight(Link link)
    {
        var bearings = link.Geometry.Zip(link.Geometry.Skip(1), (from, to) => from.BearingTo(to)).ToList();
        return bearings.Zip(bearings.Skip(1), (before, after) => Math.IEEERemainder(after - before, 360)).Sum();
    }
}
