using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>A table's longitude and latitude.</summary>
internal sealed class PlaceColumns(Table table, string prefix = "")
{
    private static readonly string[] Longitudes = ["longitude", "lon", "lng", "long", "x_coord", "x"];
    private static readonly string[] Latitudes = ["latitude", "lat", "y_coord", "y"];

    private readonly int longitude = table.Column(Longitudes.Select(name => prefix + name));
    private readonly int latitude = table.Column(Latitudes.Select(name => prefix + name));

    public static bool AreIn(Header header, string prefix = "") =>
        header.Find(Longitudes.Select(name => prefix + name)) >= 0
        && header.Find(Latitudes.Select(name => prefix + name)) >= 0;

    public bool HasEither => table.Number(longitude) is not null || table.Number(latitude) is not null;

    /// <summary>Null also where <see cref="Read"/> would refuse the row.</summary>
    public GeoPoint? ReadIfSound() =>
        table.TryNumber(longitude, out var east)
        && table.TryNumber(latitude, out var north)
        && new GeoPoint(east ?? 0, north ?? 0).IsOnEarth
            ? Read()
            : null;

    /// <summary>Null where the row has none, or the 0, 0 that stands for none.</summary>
    public GeoPoint? Read() =>
        (table.Number(longitude), table.Number(latitude)) is ({ } east, { } north) and not (0, 0)
            ? new GeoPoint(east, north) is { IsOnEarth: true } place
                ? place
                : throw table.Error($"longitude {east} and latitude {north} are no place on the earth.")
            : null;
}
