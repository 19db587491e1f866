using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>A station, on the main line or off it, whose name speaks of another route.</summary>
internal sealed record Clue(Station Station, GeoPoint Place, Mention Mention)
{
    public override string ToString() =>
        $"station {Station.Id} on {RouteSigns.Of(Station.Freeway)} is called '{Station.Name}'";
}

/// <summary>What a table's names, ramps and connectors show of where its routes meet.</summary>
internal sealed class Evidence
{
    /// <summary>The ramps of one interchange spread this far from its middle.</summary>
    private const double NamedMetres = 2500;

    private const double BesideMetres = 1000;

    private readonly List<Station> placed;

    public Evidence(IEnumerable<Station> stations)
    {
        placed = [.. stations.Where(station => station.Place is not null)];
        Clues =
        [
            .. from station in placed
            from mention in RouteSigns.In(station.Name ?? "")
            where mention.Route != station.Freeway
            orderby station.Kind == StationKind.Mainline, mention.IsAside
            select new Clue(station, station.Place!.Value, mention),
        ];
    }

    /// <summary>Those of ramps and connectors first.</summary>
    public List<Clue> Clues { get; }

    /// <summary>A station of either route near a place that names the other.</summary>
    public Clue? Naming(Freeway one, Freeway other, GeoPoint place) =>
        Clues.Find(clue =>
            (
                (clue.Station.Freeway == one.Name && clue.Mention.Route == other.Name)
                || (clue.Station.Freeway == other.Name && clue.Mention.Route == one.Name)
            )
            && clue.Place.MetresTo(place) <= NamedMetres
        );

    public Station? Connector(Freeway one, Freeway other, GeoPoint place) =>
        Beside(one, place)
            .Concat(Beside(other, place))
            .FirstOrDefault(station => station.Kind == StationKind.Connector);

    /// <summary>
    /// Whether the table has named stations on the route there, and ramps on it, so that its silence means something.
    /// </summary>
    public bool Covers(Freeway freeway, GeoPoint place) =>
        Beside(freeway, place).Any(station => station.Name is not null)
        && placed.Exists(station => station.Freeway == freeway.Name && station.Kind == StationKind.Ramp);

    private IEnumerable<Station> Beside(Freeway freeway, GeoPoint place) =>
        placed.Where(station =>
            station.Freeway == freeway.Name && station.Place!.Value.MetresTo(place) <= BesideMetres
        );
}
