using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

public sealed class SensorFileTests
{
    // AB runs east along latitude 34 to B at longitude -117.9892, and BC south from there, one way.
    private static readonly RoadNetwork Town = TestMap.Draw(
        """
        A---B
            v
            C
        """
    );

    [Theory]
    [InlineData("sensor_id,lat,lon,heading\ns,34.0001,-117.995,268", "BA")]
    [InlineData("ID\tFwy\tDir\tLatitude\tLongitude\tType\ns\t10\tE\t34.0001\t-117.995\tML", "AB")]
    [InlineData("id,y_coord,x_coord,direction\ns,33.99995,-117.9894,southbound", "BC")]
    [InlineData("id,lat,lon\ns,33.995,-117.9893", "BC")]
    [InlineData("sensor_id,link_id\ns,AB\ns,BC", "AB BC")]
    [InlineData("tmc,start_latitude,start_longitude,end_latitude,end_longitude\ns,34,-117.99,34,-118", "BA")]
    [InlineData(
        "<t><measurementSiteRecord id='s'><latitude>34</latitude><longitude>-117.995</longitude><bearing>90</bearing></measurementSiteRecord></t>",
        "AB"
    )]
    [InlineData(
        "id,lat,lon\ns,34.0001,-117.995",
        "the road runs both ways there, and its direction does not say which"
    )]
    [InlineData("id,lat,lon,dir\ns,33.995,-117.9893,NB", "no link within 100 m runs its way")]
    [InlineData("id,lat,lon,dir\ns,35,-117.995,E", "no link is within 100 m")]
    [InlineData("id,lat,lon,dir\ns,,,E", "it has no position")]
    public void A_detector_snaps_to_the_link_that_runs_its_way_or_is_listed_with_the_reason(
        string text,
        string expected
    )
    {
        using var folder = new TempFolder();

        var (network, unplaced) = new SensorPlacer(Town).Place(
            SensorFile.Read(folder.Write("sensors", text), Assert.Fail)
        );

        Assert.Equal(
            expected,
            network.FindSensor("s") is { } sensor
                ? string.Join(' ', sensor.Links.Select(link => Town[link].Id))
                : Assert.Single(unplaced).Reason
        );
    }
}
