using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>
/// A link's length as its file states it, and as its coordinates draw it: in metres, or in the units of a grid.
/// </summary>
internal readonly record struct LinkLength(double Stated, double Drawn);

/// <summary>Works out the unit of a file's lengths by holding them against its coordinates.</summary>
internal static class LengthCheck
{
    /// <summary>
    /// Fewer links than this may be a sketch, whose coordinates are no evidence against a unit that is near enough.
    /// </summary>
    private const int ManyLinks = 20;

    /// <summary>A link drawn longer than this is from a sketch whose coordinates only look like degrees.</summary>
    private const double LongestMetres = 50_000;

    /// <summary>
    /// The same for a grid that may be in metres or feet. It is taken to go with the declared unit, if that fits
    /// neither.
    /// </summary>
    public static LengthUnit? UnitOnGrid(IReadOnlyList<LinkLength> links, LengthUnit? declared)
    {
        LengthUnit[] grids =
            declared?.IsImperial == true ? [LengthUnit.Foot, LengthUnit.Metre] : [LengthUnit.Metre, LengthUnit.Foot];
        var units = grids
            .Select(grid => UnitOf(links.Select(link => link with { Drawn = link.Drawn * grid.Metres }), declared))
            .ToList();
        return declared is not null && units.Contains(declared) ? declared : units[0] ?? units[1];
    }

    /// <summary>The declared unit, unless the coordinates clearly show another. Null where neither says.</summary>
    public static LengthUnit? UnitOf(IEnumerable<LinkLength> links, LengthUnit? declared)
    {
        var metresPerUnit = links
            .Where(link => link is { Stated: > 0, Drawn: > 1 and < LongestMetres })
            .Select(link => link.Drawn / link.Stated)
            .ToList();

        // A road is never much shorter than its drawn line, and seldom half as long again.
        double ShareFitting(LengthUnit unit) =>
            metresPerUnit.Average(each => unit.Metres / each is > 0.85 and < 1.5 ? 1.0 : 0);
        if (metresPerUnit.Count == 0)
        {
            return declared;
        }

        var best = LengthUnit.All.MaxBy(ShareFitting)!;
        if (declared is null)
        {
            return ShareFitting(best) >= 0.5 ? best : null;
        }

        var trusted = metresPerUnit.Count >= ManyLinks || Math.Abs(Math.Log10(best.Metres / declared.Metres)) > 2;
        return trusted && ShareFitting(best) >= 0.7 && ShareFitting(declared) < 0.2 ? best : declared;
    }
}
