using System.Globalization;
using System.Text.RegularExpressions;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>Turns a coordinate system in well-known text, as a <c>.prj</c> file has it, into a PROJ string.</summary>
internal static partial class CrsText
{
    private static readonly Dictionary<string, string> Parameters = new()
    {
        ["LATITUDEOFORIGIN"] = "lat_0",
        ["CENTRALMERIDIAN"] = "lon_0",
        ["STANDARDPARALLEL1"] = "lat_1",
        ["STANDARDPARALLEL2"] = "lat_2",
        ["SCALEFACTOR"] = "k",
        ["FALSEEASTING"] = "x_0",
        ["FALSENORTHING"] = "y_0",
    };

    /// <summary>
    /// Null for a projection that cannot be converted, or for an older datum, which lies up to 200 m from WGS 84.
    /// </summary>
    public static string? ToProj(string text)
    {
        var terms = Term()
            .Matches(text)
            .ToLookup(
                term => term.Groups["kind"].Value.ToUpperInvariant(),
                term => (Name: Header.Fold(term.Groups["name"].Value), Value: Number(term.Groups["value"].Value))
            );
        if (terms["SPHEROID"].Concat(terms["ELLIPSOID"]).FirstOrDefault().Value != 6_378_137)
        {
            return null;
        }

        if (terms["PROJECTION"].FirstOrDefault().Name is not { } method)
        {
            return terms.Contains("GEOGCS") || terms.Contains("GEOGCRS") ? "+proj=longlat" : null;
        }

        var kind = method switch
        {
            "TRANSVERSEMERCATOR" or "GAUSSKRUGER" => "tmerc",
            "LAMBERTCONFORMALCONIC" or "LAMBERTCONFORMALCONIC2SP" => "lcc",
            "MERCATORAUXILIARYSPHERE" => "webmerc",
            _ => null,
        };

        // The last unit is that of the grid, in which the false origin is given too.
        var metres = terms["UNIT"].LastOrDefault().Value;
        var values =
            from parameter in terms["PARAMETER"]
            where Parameters.ContainsKey(parameter.Name)
            let key = Parameters[parameter.Name]
            select FormattableString.Invariant($"+{key}={parameter.Value * (key is "x_0" or "y_0" ? metres : 1)}");
        return kind is null || !(metres > 0)
            ? null
            : FormattableString.Invariant($"+proj={kind} +to_meter={metres} {string.Join(' ', values)}");
    }

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;

    [GeneratedRegex("""\b(?<kind>[A-Za-z]+)\[\s*"(?<name>[^"]*)"(\s*,\s*(?<value>[-+0-9.eE]+))?""")]
    private static partial Regex Term();
}
