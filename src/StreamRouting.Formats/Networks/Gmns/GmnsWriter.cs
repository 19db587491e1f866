using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>Writes a network as a GMNS folder, in degrees and the network's own unit of speed.</summary>
internal static class GmnsWriter
{
    // Enough digits to change nothing that matters, and few enough to hide the rounding of a change of unit.
    private const string Digits = "G12";

    public static void Write(RoadNetwork network, string folder)
    {
        void File(string name, string columns, Action<RoadNetwork, CsvOutput> rows)
        {
            using var file = UserFile.Create(Path.Combine(folder, name));
            rows(network, new CsvOutput(file, columns.Split(',')));
        }

        File(
            "config.csv",
            "dataset_name,long_length,speed,crs,geometry_field_format,time_zone,toll_factor,distance_factor,turn_costs,driving_side",
            WriteConfig
        );
        File("node.csv", "node_id,name,x_coord,y_coord,node_type,zone_id,ctrl_type", WriteNodes);
        File(
            "link.csv",
            "link_id,name,from_node_id,to_node_id,directed,length,free_speed,facility_type,capacity,lanes,toll,"
                + "vdf_fftt,vdf_alpha,vdf_beta,vdf_length,osm_node_ids,geometry,route_number,roundabout,"
                + "from_postmile,to_postmile",
            WriteLinks
        );

        // These are written even when empty, so that nothing is left of a network that was in the folder before.
        File("sensor.csv", "sensor_id,link_id,x_coord,y_coord", WriteSensors);
        File("movement.csv", "mvmt_id,node_id,ib_link_id,ob_link_id,allowed_uses,penalty", WriteMovements);
    }

    private static void WriteConfig(RoadNetwork network, CsvOutput csv) =>
        csv.Text(network.Name)
            .Text(network.SpeedUnit == SpeedUnit.Mph ? "mile" : "meter")
            .Text(network.SpeedUnit.Code())
            .Text("EPSG:4326")
            .Text("wkt")
            .Text(network.TimeZone.Id)
            .Number(network.CostWeights.Toll)
            .Number(network.CostWeights.Distance)
            .Text(GmnsWords.Of(network.TurnPricing))
            .Text(network.DrivesOnLeft ? "left" : "right")
            .EndRow();

    private static void WriteNodes(RoadNetwork network, CsvOutput csv)
    {
        foreach (var node in network.Nodes)
        {
            csv.Text(node.Id)
                .Text(node.Name)
                .Place(node.Position)
                .Text(node.IsZone ? "centroid" : null)
                .Text(node.ZoneId)
                .Text(GmnsWords.Of(node.Control))
                .EndRow();
        }
    }

    private static void WriteLinks(RoadNetwork network, CsvOutput csv)
    {
        var unit = network.SpeedUnit == SpeedUnit.Mph ? LengthUnit.Mile : LengthUnit.Metre;
        foreach (var link in network.Links)
        {
            var delay = link.VolumeDelay;
            csv.Text(link.Id)
                .Text(link.Name)
                .Text(network[link.From].Id)
                .Text(network[link.To].Id)
                .Text("true")
                .Number(link.LengthMetres / unit.Metres, Digits)
                .Number(link.FreeSpeed.In(network.SpeedUnit), Digits)
                .Text(link.FacilityType)
                .Number(link.Capacity / Math.Max(1, link.Lanes ?? 1))
                .Number(link.Lanes)
                .Number(link.Toll == 0 ? null : link.Toll)
                .Number(delay?.FreeFlowMinutes)
                .Number(delay?.B)
                .Number(delay?.Power)
                .Number(delay?.Length)
                .Text(string.Join(' ', link.OsmNodes))
                .Text(Shapes.ToText(link.Geometry))
                .Text(link.RouteNumber)
                .Text(link.IsRoundabout ? "true" : null)
                .Number(link.Postmiles?.From)
                .Number(link.Postmiles?.To)
                .EndRow();
        }
    }

    private static void WriteSensors(RoadNetwork network, CsvOutput csv)
    {
        foreach (
            var (sensor, link) in network.Sensors.SelectMany(sensor => sensor.Links, (sensor, link) => (sensor, link))
        )
        {
            csv.Text(sensor.Id).Text(network[link].Id).Place(sensor.Position).EndRow();
        }
    }

    private static void WriteMovements(RoadNetwork network, CsvOutput csv)
    {
        var count = 0;
        foreach (
            var node in network
                .BannedTurns.Concat(network.TurnPenalties.Keys)
                .Select(turn => network[turn.From].To)
                .Distinct()
                .OrderBy(node => node.Index)
        )
        {
            // A node with no row would allow everything, so one that allows nothing gets a row that no vehicle may use.
            var allowed = network.TurnsAt(node).Where(turn => !network.BannedTurns.Contains(turn)).ToList();
            foreach (var turn in allowed.DefaultIfEmpty(network.TurnsAt(node).First()))
            {
                csv.Number(++count)
                    .Text(network[node].Id)
                    .Text(network[turn.From].Id)
                    .Text(network[turn.To].Id)
                    .Text(allowed.Count > 0 ? "auto" : "none")
                    .Number(network.TurnPenalties.TryGetValue(turn, out var seconds) ? seconds : null)
                    .EndRow();
            }
        }
    }

    private static CsvOutput Place(this CsvOutput csv, GeoPoint? place) =>
        csv.Number(place?.Longitude).Number(place?.Latitude);
}
