using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>What a user knows of the roads that a station table does not show.</summary>
internal sealed record Correction(
    RoadAction Action,
    string Route,
    string? OtherRoute,
    GeoPoint? Place,
    string? Station,
    string File,
    long Line
)
{
    /// <summary>How far the place that is given may be from the one that is meant.</summary>
    public const double NearMetres = 5000;

    public string Source => $"{Path.GetFileName(File)}, line {Line}";

    public bool IsAbout(string one, string other, GeoPoint place) =>
        ((Route == one && OtherRoute == other) || (Route == other && OtherRoute == one))
        && (Place?.MetresTo(place) ?? 0) <= NearMetres;

    public BadInputException Error(string cause) => BadInputException.At(File, Line, cause);
}

internal static class CorrectionFile
{
    public static List<Correction> Read(string path)
    {
        using var table = Table.Open(path, "action");
        var action = table.Column("action");
        var route = table.Column("route", "fwy", "freeway");
        var other = table.Column("other_route");
        var station = table.Column("station", "station_id", "sensor_id");
        var places = new PlaceColumns(table);
        var corrections = new List<Correction>();
        string Required(int column, string name) =>
            table.Text(column) ?? throw table.Error($"{table[action]} needs {name}.");
        while (table.Next())
        {
            var word = table.Id(action);
            var kind =
                word.All(char.IsAsciiLetter) && Enum.TryParse<RoadAction>(word, ignoreCase: true, out var known)
                    ? known
                    : throw table.Error(
                        $"action is {UserText.Quote(word)}, and should be join, separate, bridge, cut or drop."
                    );
            var correction = new Correction(
                kind,
                kind == RoadAction.Drop ? "" : RouteSigns.NumberOf(Required(route, "a route")),
                kind is RoadAction.Join or RoadAction.Separate
                    ? RouteSigns.NumberOf(Required(other, "an other_route"))
                    : null,
                places.Read(),
                kind == RoadAction.Drop ? Required(station, "a station") : null,
                path,
                table.Line
            );
            if (correction.Place is null && (places.HasEither || kind is RoadAction.Bridge or RoadAction.Cut))
            {
                throw table.Error(
                    $"{word} needs both lat and "
                        + $"lon{(kind is RoadAction.Bridge or RoadAction.Cut ? "" : ", or neither")}."
                );
            }

            corrections.Add(
                correction.Route == correction.OtherRoute
                    ? throw table.Error("route and other_route are the same.")
                    : correction
            );
        }

        return corrections;
    }
}
