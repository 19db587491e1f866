using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Pems;

internal enum StationKind
{
    Mainline,
    Ramp,

    /// <summary>From one freeway to another.</summary>
    Connector,

    /// <summary>A car-pool lane, a collector road or the like.</summary>
    Other,
}

/// <summary>A station of PeMS's metadata.</summary>
/// <param name="Id">Its number.</param>
/// <param name="Freeway">Its route number.</param>
/// <param name="Direction">N, S, E or W, as signed.</param>
/// <param name="Place">Where it is, if that is given.</param>
/// <param name="PostMetres">Its absolute postmile in metres, which grows northwards and eastwards.</param>
/// <param name="Lanes">How many lanes it covers.</param>
internal sealed record Station(
    string Id,
    string Freeway,
    char Direction,
    GeoPoint? Place,
    double? PostMetres,
    int? Lanes
)
{
    /// <summary>Whether its traffic runs the way that postmiles grow.</summary>
    public bool IsForward => Direction is 'N' or 'E';

    public StationKind Kind { get; init; }

    public string? Name { get; init; }

    public static bool Recognises(Header header) =>
        header.Find("ID", "Station", "VDS", "sensor_id") >= 0
        && header.Find("Fwy", "Freeway") >= 0
        && header.Find("Dir", "Direction") >= 0;

    public static List<Station> Read(Table table)
    {
        var id = table.Column("ID", "Station", "VDS", "sensor_id");
        var freeway = table.Column("Fwy", "Freeway");
        var direction = table.Column("Dir", "Direction");
        var postmile = table.Column("Abs_PM");
        var type = table.Column("Type");
        var lanes = table.Column("Lanes");
        var places = new PlaceColumns(table);
        var name = table.Column("Name");
        var stations = new List<Station>();
        while (table.NextOfAnyWidth())
        {
            var kind = KindOf(table[type].ToString());
            if (kind != StationKind.Mainline)
            {
                // These are only evidence, so one that is badly placed is no reason to refuse the table.
                var route = RouteSigns.NumberOf(table.Text(freeway) ?? "");
                stations.Add(
                    new Station(table.Text(id) ?? "", route, default, places.ReadIfSound(), null, null)
                    {
                        Kind = kind,
                        Name = table.Text(name),
                    }
                );
                continue;
            }

            var signed = table[direction].ToString();
            var way =
                Compass.Bearing(signed) is { } bearing && bearing % 90 == 0
                    ? "NESW"[(int)bearing / 90]
                    : throw table.Error(
                        $"{table.NameOf(direction)} is {UserText.Quote(signed)}, and should be N, S, E or W."
                    );
            var miles = table.Number(postmile);
            var post = miles is < -100 or > 10_000
                ? throw table.Error($"Abs_PM is {miles}, which is no postmile.")
                : miles * Speed.MetresPerMile;
            var width = table.Number(lanes) is >= 1 and < 30 and var count ? (int)count : (int?)null;
            stations.Add(
                new Station(table.Id(id), RouteSigns.NumberOf(table.Id(freeway)), way, places.Read(), post, width)
                {
                    Name = table.Text(name),
                }
            );
        }

        // Metadata of several dates, joined end to end, lists a station again.
        return [.. stations.AsEnumerable().Reverse().DistinctBy(station => (station.Id, station.Kind)).Reverse()];
    }

    public static StationKind KindOf(string type) =>
        Header.Fold(type) switch
        {
            "" or "ML" or "MAINLINE" => StationKind.Mainline,
            "OR" or "FR" or "ONRAMP" or "OFFRAMP" => StationKind.Ramp,
            "FF" or "FWYFWY" => StationKind.Connector,
            _ => StationKind.Other,
        };
}
