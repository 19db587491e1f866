using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

internal enum Certainty
{
    Guess,
    Likely,
    Sure,

    /// <summary>The user said so.</summary>
    Corrected,
}

/// <summary>What an import does to its roads, whether it worked that out or was told.</summary>
internal enum RoadAction
{
    /// <summary>Two routes meet.</summary>
    Join,

    /// <summary>Two routes do not meet, although their lines do.</summary>
    Separate,

    /// <summary>A route runs on where it has no stations.</summary>
    Bridge,

    /// <summary>A route does not.</summary>
    Cut,

    /// <summary>A station is left out.</summary>
    Drop,
}

/// <summary>Something that a source does not say, and an import had to decide.</summary>
internal sealed record Inference(
    RoadAction Action,
    string Route,
    string? OtherRoute,
    GeoPoint Place,
    Certainty Certainty,
    string Evidence
);

/// <summary>
/// <c>inferred.csv</c>, whose rows have the form of corrections, so that one can be copied and its action reversed.
/// </summary>
internal static class InferenceFile
{
    public const string Name = "inferred.csv";

    public static string WordFor(Enum value) => string.Concat(value.ToString().Select(char.ToLowerInvariant));

    public static void Write(IReadOnlyList<Inference> inferences, string folder)
    {
        var path = Path.Combine(folder, Name);
        if (inferences.Count == 0)
        {
            File.Delete(path);
            return;
        }

        using var file = UserFile.Create(path);
        var csv = new CsvOutput(file, "action", "route", "other_route", "lat", "lon", "certainty", "evidence");
        foreach (var each in inferences)
        {
            csv.Text(WordFor(each.Action))
                .Text(each.Route)
                .Text(each.OtherRoute)
                .Number(each.Place.Latitude, "F5")
                .Number(each.Place.Longitude, "F5")
                .Text(WordFor(each.Certainty))
                .Text(each.Evidence)
                .EndRow();
        }
    }
}
