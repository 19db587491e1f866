namespace StreamRouting.Formats.Networks;

/// <summary>The coordinate systems that are known by number. Any other can be given as a PROJ string.</summary>
internal static class EpsgCodes
{
    public static string? ToProj(int code) =>
        code switch
        {
            4326 or 4269 or 4258 or 4283 or 7844 => "+proj=longlat",
            3857 or 900913 => "+proj=webmerc",
            (> 32600 and <= 32660) or (> 26900 and <= 26923) or (>= 25828 and <= 25838) =>
                $"+proj=utm +zone={code % 100}",
            (> 32700 and <= 32760) or (>= 28348 and <= 28358) or (>= 7846 and <= 7859) =>
                $"+proj=utm +zone={code % 100} +south",

            // France.
            2154 => "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000",

            // NAD83 state planes in US feet: Arizona's are in international feet.
            2223 => "+proj=tmerc +lat_0=31 +lon_0=-111.9166666667 +k=0.9999 +x_0=213360 +units=ft",
            2226 => California(37.6666666667, -122, 39.8333333333, 38.3333333333),
            2227 => California(36.5, -120.5, 38.4333333333, 37.0666666667),
            2229 => California(33.5, -118, 35.4666666667, 34.0333333333),
            2230 => California(32.1666666667, -116.25, 33.8833333333, 32.7833333333),
            2236 => "+proj=tmerc +lat_0=24.3333333333 +lon_0=-81 +k=0.999941177 +x_0=200000.0001 +units=us-ft",
            2240 => "+proj=tmerc +lat_0=30 +lon_0=-84.1666666667 +k=0.9999 +x_0=699999.9999 +units=us-ft",
            2248 => Conic(37.6666666667, -77, 39.45, 38.3, 399_999.9999, 0),
            2249 => Conic(41, -71.5, 42.6833333333, 41.7166666667, 200_000, 750_000),
            2263 => Conic(40.1666666667, -74, 41.0333333333, 40.6666666667, 300_000, 0),
            2264 => Conic(33.75, -79, 36.1666666667, 34.3333333333, 609_601.22, 0),
            2276 => Conic(31.6666666667, -98.5, 33.9666666667, 32.1333333333, 600_000, 2_000_000),
            2277 => Conic(29.6666666667, -100.3333333333, 31.8833333333, 30.1166666667, 700_000, 3_000_000),
            2278 => Conic(27.8333333333, -99, 30.2833333333, 28.3833333333, 600_000, 4_000_000),
            2285 => Conic(47, -120.8333333333, 48.7333333333, 47.5, 500_000, 0),
            3435 => "+proj=tmerc +lat_0=36.6666666667 +lon_0=-88.3333333333 +k=0.999975 +x_0=300000 +units=us-ft",
            3734 => Conic(39.6666666667, -82.5, 41.7, 40.4333333333, 600_000, 0),
            3735 => Conic(38, -82.5, 40.0333333333, 38.7333333333, 600_000, 0),
            _ => null,
        };

    private static string California(double latitude, double longitude, double first, double second) =>
        Conic(latitude, longitude, first, second, 2_000_000, 500_000);

    private static string Conic(
        double latitude,
        double longitude,
        double first,
        double second,
        double east,
        double north
    ) =>
        FormattableString.Invariant($"+proj=lcc +lat_0={latitude} +lon_0={longitude} +lat_1={first} +lat_2={second} ")
        + FormattableString.Invariant($"+x_0={east} +y_0={north} +units=us-ft");
}
