using System.Text.Json;
using StreamRouting.Core.Networks;

namespace StreamRouting.Cli.Tests.Gateway;

[Collection<OnServedStreets>]
public sealed class OsrmTests(ServedStreets streets)
{
    [Fact]
    public void A_polyline_is_decoded_as_in_the_example_of_its_specification() =>
        Assert.Equal(
            [new(-120.2, 38.5), new(-120.95, 40.7), new(-126.453, 43.252)],
            Polyline.Decode("_p~iF~ps|U_ulLnnqC_mqNvxq`@", 1e5)!
        );

    [Fact]
    public async Task A_route_has_steps_with_intersections_and_annotations_that_add_up()
    {
        var line = Uri.EscapeDataString(
            Polyline.Encode(
                [
                    [10.005, 0],
                    [10.01, 0.005],
                ],
                1e6
            )
        );
        var answer = await streets.Serve.GetAsync(
            $"/route/v1/driving/polyline6({line})?steps=true&annotations=true&geometries=geojson&overview=full"
        );

        var leg = answer.GetProperty("routes")[0].GetProperty("legs")[0];
        var steps = leg.GetProperty("steps").EnumerateArray().ToList();
        Assert.Equal(
            ["depart straight Main Road", "turn left Middle Lane", "arrive straight Middle Lane"],
            steps.Select(step =>
                $"{step.GetProperty("maneuver").Text("type")} {step.GetProperty("maneuver").Text("modifier")} {step.Text("name")}"
            )
        );
        Assert.Equal("A 7", steps[0].Text("ref"));
        var crossing = steps[1].GetProperty("intersections")[0];
        Assert.Equal(("[0,90,270]", "2", "0"), (crossing.Text("bearings"), crossing.Text("in"), crossing.Text("out")));
        Assert.Equal(leg.Number("duration"), steps.Sum(step => step.Number("duration")), 0.2);
        Assert.Equal("[1,2,5]", leg.GetProperty("annotation").Text("nodes"));
        Assert.Equal("[10,10]", leg.GetProperty("annotation").Text("speed"));
        Assert.Equal(
            leg.Number("distance"),
            leg.GetProperty("annotation").GetProperty("distance").EnumerateArray().Sum(each => each.GetDouble()),
            0.1
        );
    }

    [Theory]
    [InlineData("10.008,0;10.002,0", 667.2, 1)]
    [InlineData("10.008,0;10.002,0?bearings=90,20;", 1112, 1)]
    [InlineData("10.002,0;10.008,0;10.005,0", 1000.8, 2)]
    [InlineData("10.002,0;10.008,0;10.005,0?continue_straight=true", 1445.6, 2)]
    [InlineData("10.002,0;10.008,0;10.005,0?waypoints=0;2", 1000.8, 1)]
    public async Task Bearings_and_stops_shape_the_route(string request, double metres, int legs)
    {
        var route = (await streets.Serve.GetAsync($"/route/v1/truck-trailer/{request}")).GetProperty("routes")[0];

        Assert.Equal(metres, route.Number("distance"), 0.5);
        Assert.Equal(legs, route.GetProperty("legs").GetArrayLength());
    }

    [Fact]
    public async Task An_alternative_goes_round_the_other_side_of_the_block()
    {
        var routes = (await streets.Serve.GetAsync("/route/v1/driving/10,0;10.01,0.01?alternatives=true"))
            .GetProperty("routes")
            .EnumerateArray();

        Assert.Equal(
            ["Main Road, Middle Lane", "West Lane, Top Street"],
            routes.Select(route => route.GetProperty("legs")[0].Text("summary")).Order()
        );
    }

    [Fact]
    public async Task A_table_has_the_rows_and_columns_asked_for()
    {
        var table = await streets.Serve.GetAsync(
            "/table/v1/driving/10.002,0;10.005,0;10.008,0.0001?sources=2&destinations=0;1&annotations=duration,distance"
        );

        Assert.Equal(("[[66.7,33.4]]", "[[667.2,333.6]]"), (table.Text("durations"), table.Text("distances")));
        Assert.Equal(11.1, table.GetProperty("sources")[0].Number("distance"));
    }

    [Fact]
    public async Task The_nearest_segments_are_listed_once_each()
    {
        var found = (await streets.Serve.GetAsync("/nearest/v1/driving/10.002,0.001?number=2"))
            .GetProperty("waypoints")
            .EnumerateArray()
            .ToList();

        Assert.Equal(
            [("Main Road", 111.2), ("West Lane", 222.4)],
            found.Select(each => (each.Text("name"), each.Number("distance")))
        );
        Assert.Equal([1, 2], found[0].GetProperty("nodes").EnumerateArray().Select(node => node.GetInt32()).Order());
    }

    [Fact]
    public async Task A_trace_is_matched_to_its_roads_without_the_point_that_is_off_them()
    {
        var answer = await streets.Serve.GetAsync(
            "/match/v1/driving/10.004,0.0001;10.008,-0.0001;10.005,0.005;10.0101,0.002;10.0099,0.006?timestamps=0;45;60;90;135&geometries=geojson"
        );

        Assert.Equal(
            ["Main Road", "Main Road", null, "Middle Lane", "Middle Lane"],
            answer
                .GetProperty("tracepoints")
                .EnumerateArray()
                .Select(point => point.ValueKind == JsonValueKind.Null ? null : point.Text("name"))
        );
        var matching = Assert.Single(answer.GetProperty("matchings").EnumerateArray());
        Assert.Equal("[[10.004,0],[10.01,0],[10.01,0.006]]", matching.GetProperty("geometry").Text("coordinates"));
        Assert.Equal(3, matching.GetProperty("legs").GetArrayLength());
        Assert.InRange(matching.Number("confidence"), 0.8, 1);
    }

    [Theory]
    [InlineData("route/v1/foot/10,0;10.01,0", "InvalidValue")]
    [InlineData("table/v1/cycling-regular/10,0;10.01,0", "InvalidValue")]
    [InlineData("route/v1/driving/10,0;10.01,95", "InvalidValue")]
    [InlineData("route/v1/driving/10,0;10.01,0?exclude=toll", "InvalidValue")]
    [InlineData("route/v1/driving/10,0;here", "InvalidQuery")]
    [InlineData("route/v1/driving/10,0;10.01,0?steps=perhaps", "InvalidQuery")]
    [InlineData("route/v1/driving/polyline(_)", "InvalidQuery")]
    [InlineData("route/v1/driving/10,0", "InvalidQuery")]
    [InlineData("route/v1/driving/10,0;10.01,0?bearings=90,10", "InvalidOptions")]
    [InlineData("table/v1/driving/10,0;10.01,0?sources=2", "InvalidOptions")]
    [InlineData("route/v1/driving/10.005,0.001;10.01,0?radiuses=50;unlimited", "NoSegment")]
    [InlineData("nearest/v1/driving/10,0?number=101", "TooBig")]
    [InlineData("match/v1/driving/10.005,0.005;10.015,0.005", "NoMatch")]
    [InlineData("trip/v1/driving/10,0;10.01,0", "InvalidService")]
    [InlineData("route/v2/driving/10,0;10.01,0", "InvalidVersion")]
    public async Task A_fault_has_the_code_that_OSRM_gives_it(string request, string code)
    {
        using var response = await streets.Serve.Http.GetAsync(request, TestContext.Current.CancellationToken);

        Assert.Equal(
            (400, code),
            (
                (int)response.StatusCode,
                JsonElement
                    .Parse(await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken))
                    .Text("code")
            )
        );
    }

    [Fact]
    public async Task A_site_that_may_read_still_may_not_write() =>
        Assert.Equal(
            403,
            (await streets.Serve.SendAsync("POST /incidents", "{}", ("Origin", ServedStreets.Site))).Status
        );
}
