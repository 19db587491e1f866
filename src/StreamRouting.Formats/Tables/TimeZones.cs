using NodaTime;
using NodaTime.TimeZones;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Tables;

internal static class TimeZones
{
    public static DateTimeZone Pacific => DateTimeZoneProviders.Tzdb["America/Los_Angeles"];

    public static DateTimeZone Eastern => DateTimeZoneProviders.Tzdb["America/New_York"];

    /// <summary>The zone with this IANA name in any case, or this Windows name.</summary>
    public static DateTimeZone? Find(string name)
    {
        var id =
            TzdbDateTimeZoneSource.Default.WindowsMapping.PrimaryMapping.TryGetValue(name, out var iana)
            && name != "UTC"
                ? iana
                : DateTimeZoneProviders.Tzdb.Ids.FirstOrDefault(each =>
                    each.Equals(name.Replace(' ', '_'), StringComparison.OrdinalIgnoreCase)
                );
        return id is null ? null : DateTimeZoneProviders.Tzdb[id];
    }

    /// <summary>The zone whose principal city is nearest. It is only a guess, and can be wrong near a border.</summary>
    public static DateTimeZone Nearest(GeoPoint place) =>
        DateTimeZoneProviders.Tzdb[
            TzdbDateTimeZoneSource
                .Default.ZoneLocations!.MinBy(city => place.MetresTo(new(city.Longitude, city.Latitude)))!
                .ZoneId
        ];
}
