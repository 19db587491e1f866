using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>A mainline station of PeMS's metadata.</summary>
/// <param name="Id">Its number.</param>
/// <param name="Freeway">Its route number.</param>
/// <param name="Direction">N, S, E or W, as signed.</param>
/// <param name="Place">Where it is, if that is given.</param>
/// <param name="PostMetres">Its absolute postmile in metres, which grows northwards and eastwards.</param>
/// <param name="Lanes">How many lanes it covers.</param>
internal sealed record Station(string Id, string Freeway, char Direction, GeoPoint? Place, double? PostMetres, int? Lanes)
{
    /// <summary>Whether its traffic runs the way that postmiles grow.</summary>
    public bool IsForward => Direction is 'N' or 'E';

    public static bool Recognises(Header header) =>
        header.Find("ID", "Station", "VDS", "sensor_id") >= 0 && header.Find("Fwy", "Freeway") >= 0
            && header.Find("Dir", "Direction") >= 0;

    public static List<Station> Read(Table table, Action<string> note)
    {
        var (id, freeway, direction) =
            (table.Column("ID", "Station", "VDS", "sensor_id"), table.Column("Fwy", "Freeway"), table.Column("Dir", "Direction"));
        var (postmile, type, lanes, places) =
            (table.Column("Abs_PM"), table.Column("Type"), table.Column("Lanes"), new PlaceColumns(table));
        var (stations, others) = (new List<Station>(), 0);
        while (table.NextOfAnyWidth())
        {
            if (table[type] is not ("" or "ML" or "ml" or "Mainline"))
            {
                others++;
                continue;
            }

            var signed = table[direction].ToString();
            var way = Compass.Bearing(signed) is { } bearing && bearing % 90 == 0
                ? "NESW"[(int)bearing / 90]
                : throw table.Error($"{table.NameOf(direction)} is {UserText.Quote(signed)}, and should be N, S, E or W.");
            var miles = table.Number(postmile);
            var post = miles is < -100 or > 10_000
                ? throw table.Error($"Abs_PM is {miles}, which is no postmile.")
                : miles * Speed.MetresPerMile;
            var width = table.Number(lanes) is >= 1 and < 30 and var count ? (int)count : (int?)null;
            stations.Add(new Station(table.Id(id), table.Id(freeway), way, places.Read(), post, width));
        }

        if (others > 0)
        {
            note($"{table.Name}: {others:N0} stations on ramps, connectors and car-pool lanes are left out.");
        }

        // Metadata of several dates, joined end to end, lists a station again.
        return [.. stations.AsEnumerable().Reverse().DistinctBy(station => station.Id).Reverse()];
    }
}
