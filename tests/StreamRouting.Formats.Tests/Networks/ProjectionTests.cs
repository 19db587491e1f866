using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

public sealed class ProjectionTests
{
    // The grid coordinates were computed from the degrees by PROJ's cs2cs.
    [Theory]
    [InlineData("EPSG:2223", 653231.99, 891292.25, -112.07, 33.45)]
    [InlineData("EPSG:2226", 6707457.54, 1973454.59, -121.49, 38.58)]
    [InlineData("EPSG:2227", 6006747.12, 2108528.92, -122.42, 37.77)]
    [InlineData("EPSG:2229", 6488965.86, 1840664.93, -118.24, 34.05)]
    [InlineData("EPSG:2230", 6281779.13, 1842971.17, -117.16, 32.72)]
    [InlineData("EPSG:2236", 922755.16, 519281.66, -80.19, 25.76)]
    [InlineData("EPSG:2240", 2228700.27, 1364166.67, -84.39, 33.75)]
    [InlineData("EPSG:2248", 1422717.11, 591442.86, -76.61, 39.29)]
    [InlineData("EPSG:2249", 775086.49, 2956519.89, -71.06, 42.36)]
    [InlineData("EPSG:2263", 987021.56, 205235.41, -73.99, 40.73)]
    [InlineData("EPSG:2264", 1450565.56, 543727.16, -80.84, 35.23)]
    [InlineData("EPSG:2276", 2490933.72, 6970936.79, -96.8, 32.78)]
    [InlineData("EPSG:2277", 3115180.86, 10071476.99, -97.74, 30.27)]
    [InlineData("EPSG:2278", 3120040.18, 13841753.50, -95.37, 29.76)]
    [InlineData("EPSG:2285", 1271259.72, 226099.25, -122.33, 47.61)]
    [InlineData("EPSG:3435", 1175784.26, 1899646.79, -87.63, 41.88)]
    [InlineData("EPSG:3734", 2190378.59, 668967.13, -81.69, 41.5)]
    [InlineData("3735", 1828339.43, 714269.78, -83, 39.96)]
    [InlineData("EPSG:26918", 323096.46, 4307657.68, -77.04, 38.9)]
    [InlineData("EPSG:2154", 652310.72, 6862414.64, 2.35, 48.86)]
    [InlineData("EPSG:3857", 825990.62, 5423753.69, 7.42, 43.73)]
    [InlineData("EPSG:25832", 691928.09, 5335080.21, 11.58, 48.14)]
    [InlineData("EPSG:32756", 334435.71, 6250816.40, 151.21, -33.87)]
    [InlineData("EPSG:28355", 320422.82, 5813305.22, 144.96, -37.81)]
    [InlineData("EPSG:7856", 502963.98, 6961505.83, 153.03, -27.47)]
    [InlineData("+proj=utm +zone=19 +datum=WGS84", 323085.86, 4697538.89, -71.15, 42.41)]
    [InlineData("+proj=utm+zone=19", 323085.86, 4697538.89, -71.15, 42.41)]
    [InlineData(
        "+proj=lcc +lat_0=+46.5\t+lon_0=3\n+lat_1=49 +lat_2=44 +x_0=7e+05 +y_0=6.6E+06",
        652310.72,
        6862414.64,
        2.35,
        48.86
    )]
    [InlineData(
        "+proj=lcc +lat_0=33.5 +lon_0=-118 +lat_1=35.4666666667 +lat_2=34.0333333333 +x_0=2e+06 +y_0=500000 +units=us-ft",
        6488965.86,
        1840664.93,
        -118.24,
        34.05
    )]
    public void A_grid_is_converted_to_within_five_centimetres(
        string crs,
        double x,
        double y,
        double longitude,
        double latitude
    ) =>
        Assert.InRange(
            Projection.Find(crs)!.ToDegrees(x, y)!.Value.MetresTo(new GeoPoint(longitude, latitude)),
            0,
            0.05
        );

    [Theory]
    [InlineData("+proj=tmerc +lat_0=31d30'N")]
    [InlineData("+proj=tmerc +x_0=500,000")]
    [InlineData("+proj=tmerc +to_meter=1200/3937")]
    [InlineData("+proj=tmerc +units=yd")]
    [InlineData("+proj=utm")]
    public void A_value_that_cannot_be_read_is_not_replaced_by_a_default(string crs) =>
        Assert.Null(Projection.Find(crs));
}
