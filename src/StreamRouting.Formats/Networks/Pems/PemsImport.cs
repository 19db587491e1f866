using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>
/// Makes a freeway network from station metadata alone. Each station stands for the road half-way to its neighbours.
/// </summary>
internal sealed class PemsImport(string name, Action<string> note)
{
    // Ordering stations and finding crossings take time as the square of these.
    private const int MaxStations = 20_000;
    private const int MaxFreeways = 300;

    private readonly NetworkBuilder network = new(name, note);
    private readonly List<Inference> inferences = [];

    public ImportedNetwork Import(Table table, ImportSettings settings)
    {
        var corrections = settings.Corrections;
        var all = Corrected(Station.Read(table), corrections);
        var stations = all.FindAll(station => station.Kind == StationKind.Mainline);
        if (all.Count > stations.Count)
        {
            note(
                $"{name}: {all.Count - stations.Count:N0} stations on ramps, connectors and car-pool lanes "
                    + "are left out, but for what they show of interchanges."
            );
        }

        if (stations.Count > MaxStations || stations.DistinctBy(station => station.Freeway).Count() > MaxFreeways)
        {
            throw new BadInputException(
                $"{name} has more than the limit of {MaxStations:N0} mainline stations or {MaxFreeways} freeways."
            );
        }

        var sections = new Sections(corrections, inferences);
        var freeways = stations
            .GroupBy(station => station.Freeway)
            .Where(route => route.Any(station => station.Place is not null))
            .SelectMany(route => sections.Of(route.Key, [.. route]))
            .ToList();
        if (freeways.Count == 0)
        {
            throw new BadInputException($"{name} has no mainline station with a Latitude and a Longitude.");
        }

        freeways = ByNumber(freeways);
        var interchanges = new Interchanges(freeways, new Evidence(all), corrections, inferences).Find();
        var builder = new FreewayBuilder(network);
        builder.Add(ByNumber(freeways), interchanges);
        builder.BanTurns(corrections);

        var lost = stations.Select(station => station.Id).Except(network.Sensors.Select(sensor => sensor.Id)).ToList();
        if (lost is [var first, ..])
        {
            note(
                $"{name}: {lost.Count:N0} stations, such as {UserText.Quote(first)}, have no position and are left out."
            );
        }

        return new(
            "pems-meta",
            network.Build(Path.GetFileName(name), SpeedUnit.Mph, settings.TimeZone ?? TimeZones.Pacific)
        )
        {
            Inferences = [.. inferences.OrderBy(each => each.Certainty)],
        };
    }

    private static List<Freeway> ByNumber(List<Freeway> freeways) =>
        [.. freeways.OrderBy(freeway => freeway.Name.Length).ThenBy(freeway => freeway.Name, StringComparer.Ordinal)];

    /// <summary>
    /// Refuses a correction that names what the table lacks, and drops the stations that one says to.
    /// </summary>
    private List<Station> Corrected(List<Station> stations, IReadOnlyList<Correction> corrections)
    {
        var ids = new IdIndex<string>();
        stations.ForEach(station => ids.TryAdd(station.Id, station.Id));
        var routes = stations
            .Where(station => station is { Kind: StationKind.Mainline, Place: not null })
            .Select(station => station.Freeway)
            .ToHashSet();
        foreach (var correction in corrections)
        {
            if (correction.Station is { } station)
            {
                var id = ids.TryFind(station, out var known)
                    ? known
                    : throw correction.Error($"{name} has no station {UserText.Quote(station)}.");
                stations.RemoveAll(each => each.Id == id);
            }
            else if (
                correction.Action != RoadAction.Separate
                && new[] { correction.Route, correction.OtherRoute }.FirstOrDefault(route =>
                    route is not null && !routes.Contains(route)
                )
                    is { } missing
            )
            {
                throw correction.Error($"{name} has no mainline station on route {UserText.Quote(missing)}.");
            }
        }

        return stations;
    }
}
