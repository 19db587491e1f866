using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Networks;

/// <summary>Networks from PeMS, NPMRDS, New York and TNTP.</summary>
public sealed class AgencyNetworkTests
{
    [Fact]
    public void Stations_are_ordered_along_their_freeway_which_joins_the_one_that_it_crosses()
    {
        var region = Imported.Text(Examples.Stations);

        // Station 3 has only a postmile, and 6 is on a ramp.
        Assert.Equal(
            ["1 10E-s1", "2 10E-s2 10E-s2a1", "3 10E-s3", "4 10E-s4"],
            "1234".Select(id => $"{id} {string.Join(' ', region.LinksOf($"{id}"))}")
        );
        Assert.Null(region.Network.FindSensor("6"));
        Assert.Equal("10E-s1 10E-s2 5S-s9a1", region.Way("10E-s1", "5S-s9a1"));
        Assert.Equal("5x10", region.Network[region["10E-s2"].To].Id);
    }

    [Fact]
    public void With_blank_lengths_the_postmiles_measure_the_road()
    {
        var eastbound = Imported.Text(Examples.Stations).Network.Links.Where(link => link.Name == "I-10 E");

        // Four miles between the outer stations, which are 3.4 apart as the crow flies, and 400 m beyond each.
        Assert.Equal((4 * Speed.MetresPerMile) + 800, eastbound.Sum(link => link.LengthMetres), 1.0);
    }

    [Fact]
    public void A_station_whose_coordinates_contradict_its_postmile_does_not_bend_the_road()
    {
        var region = Imported.Text(Examples.Stations + "11,10,E,3.0,35.5,-118,,ML,4,\n");

        Assert.All(region.Network.Nodes, node => Assert.InRange(node.Position!.Value.Latitude, 33.9, 34.1));
        Assert.NotEmpty(region.LinksOf("11"));
    }

    [Theory]
    [InlineData("samples/pems-meta/d04_text_meta_2025_01_15.txt", 2569)]
    [InlineData("samples/pems-meta/d05_text_meta_2025_04_18.txt", 429)]
    [InlineData("los-angeles/PeMSD7_M_Station_Info.csv", 228)]
    [InlineData("samples/npmrds", 24)]
    [InlineData("samples/nyc-dot/LinkSpeedQuery.txt", 153)]
    public void Every_sensor_of_a_real_source_gets_a_link_of_a_sound_length(string source, int sensors)
    {
        var network = Imported.Shared(source).Network;

        Assert.Equal(sensors, network.Sensors.Count(sensor => sensor.Links.Length > 0));
        Assert.All(network.Links, link => Assert.InRange(link.LengthMetres, 0.99, 200_000));
        Assert.Empty(new NetworkCheck(network).BadLengths);
    }

    [Fact]
    public void Los_Angeles_from_positions_alone_has_its_interchanges_where_the_drawn_network_does()
    {
        var inferred = Imported.Shared("los-angeles/PeMSD7_M_Station_Info.csv").Network;
        var drawn = NetworkFolder.Read(Repository.Shared("data/los-angeles/network"), _ => { });

        var interchanges = inferred.Nodes.Where(node => node.Id.Contains('x')).ToList();

        Assert.Single(new NetworkCheck(inferred).Parts);
        Assert.InRange(interchanges.Count, 14, 18);
        Assert.All(interchanges, node =>
            Assert.Contains(drawn.Nodes, real =>
                real.Id.Split('x').Order().SequenceEqual(node.Id.Split('x').Order())
                && real.Position!.Value.MetresTo(node.Position!.Value) < 4000
            )
        );
    }

    [Fact]
    public void Tmc_segments_join_end_to_start_and_at_the_road_that_they_name()
    {
        var chicago = Imported.Text(Examples.Tmcs);

        Assert.Equal("1+1 1P1", chicago.Way("1+1", "1P1"));
        Assert.Equal("1+1 gap-1 1+7", chicago.Way("1+1", "1+7"));
        Assert.Equal(0.52 * 3600 / 65, chicago["1+1"].FreeFlowSeconds, 6);
        Assert.Equal("America/Chicago", chicago.Network.TimeZone.Id);
    }

    [Fact]
    public void A_tmc_with_no_coordinates_is_named_and_left_out()
    {
        var chicago = Imported.Text(Examples.Tmcs + "1+9,MAIN ST,,null,null,null,null,0.1,3,America/Chicago,null\n");

        Assert.Equal(3, chicago.Network.Sensors.Length);
        Assert.Contains("(first on line 6)", chicago.Notes[0]);
    }

    [Fact]
    public void New_Yorks_links_are_cut_where_another_leaves_and_take_the_feeds_own_length()
    {
        var city = Imported.Text(Examples.Nyc);

        Assert.Equal(["4600001-1", "4600001-2"], city.LinksOf("4600001"));
        Assert.Equal(25 * Speed.MetresPerMile / 36, city["4600001-1"].LengthMetres + city["4600001-2"].LengthMetres, 3);
        Assert.Matches(@"^4600001-1 gap-\d 4600003$", city.Way("4600001-1", "4600003"));
    }

    [Fact]
    public void Tntp_keeps_what_an_equilibrium_needs_exactly()
    {
        var town = Imported.Text(Examples.Tntp);

        Assert.Equal(
            (new VolumeDelay(0, 0.15, 4, 2), 1800.5, "0"),
            (town["1"].VolumeDelay, town["1"].Capacity, town["1"].FacilityType)
        );
        Assert.Equal(
            (new VolumeDelay(1.090458488, 0.83, 5.5, 1.5), 25, 1500),
            (town["2"].VolumeDelay, town["2"].Toll, town["2"].LengthMetres)
        );
        Assert.Equal([0, 65.4275, 180], town.Network.Links.Select(link => Math.Round(link.FreeFlowSeconds, 4)));
        Assert.Equal([true, false, false], town.Network.Nodes.Select(node => node.IsZone));
        Assert.Equal("", town.Way("3", "1"));
    }

    [Fact]
    public void Tntp_nodes_need_not_count_from_one()
    {
        var town = Imported.Text(Examples.Tntp.Replace(" 2 3 900", " 2 2146237932 900", StringComparison.Ordinal));

        Assert.Equal(["1", "2", "3", "2146237932"], town.Network.Nodes.Select(node => node.Id));
    }

    [Theory]
    [InlineData(" 3 1 900 0 3 0.15 4 0 0 1 ;", "", "declares 3 links and has 2")]
    [InlineData("1800.5", "lots", "line 7: capacity is 'lots'")]
    [InlineData(" 2 3 900", " 2 3.5 900", "line 8: term_node is '3.5'")]
    public void A_broken_tntp_file_is_refused(string part, string changed, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<BadInputException>(() =>
                    Imported.Text(Examples.Tntp.Replace(part, changed, StringComparison.Ordinal))
                )
                .Message
        );

    [Theory]
    [InlineData("Braess", 4, 5, 0)]
    [InlineData("SiouxFalls", 24, 76, 0)]
    [InlineData("Anaheim", 416, 914, 38)]
    [InlineData("ChicagoSketch", 933, 2950, 0)]
    [InlineData("ChicagoRegional", 12_982, 39_018, 1790)]
    public void The_tntp_collection_loads_as_a_network(string name, int nodes, int links, int zones)
    {
        var network = NetworkImport.FolderOrTntp(Repository.Shared($"data/tntp/{name}_net.tntp"), _ => { });

        Assert.Equal(
            (nodes, links, zones),
            (network.Nodes.Length, network.Links.Length, network.Nodes.Count(node => node.IsZone))
        );
    }
}
