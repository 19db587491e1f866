using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>A choice that was made about a file, and on what grounds.</summary>
internal sealed record Decision<T>(T Value, string Basis);

/// <summary>What the reader of one file needs from outside, and what it has decided so far.</summary>
internal sealed class FileContext(string name, ReadingSettings settings, SensorIds sensors, Action<string> note, Action<RowProblem> rejected)
{
    public string Name => name;

    public ReadingSettings Settings => settings;

    public long Line { get; set; }

    public Decision<SpeedUnit>? Unit { get; private set; }

    /// <summary>Null until a time without an offset has been met.</summary>
    public Decision<DateTimeZone>? Zone { get; set; }

    /// <summary>Rows that are sound but not wanted, such as those of ramps, by reason.</summary>
    public SortedDictionary<string, long> Skipped { get; } = new(StringComparer.Ordinal);

    /// <summary>Opens the text again, to look ahead. Null for a pipe.</summary>
    public Func<TextReader>? Reopen { get; init; }

    public void Note(string message) => note(message);

    /// <summary>Counts the present row as bad. It returns false so that a <c>Try</c> method can end with it.</summary>
    public bool Reject(string cause, string detail)
    {
        rejected(new RowProblem(name, Line, cause, detail));
        return false;
    }

    public void Skip(string reason) => Skipped[reason] = Skipped.GetValueOrDefault(reason) + 1;

    public bool TrySensor(ReadOnlySpan<char> text, out string id)
    {
        var usable = text.Length is > 0 and <= UserText.MaxIdLength;
        id = usable ? sensors.Resolve(FormulaGuard.Remove(text)) : "";
        return usable || Reject(RowCauses.BadId, $"the sensor id is empty, or longer than {UserText.MaxIdLength} characters");
    }

    /// <summary>Checks a vehicle's id and position without repeating either.</summary>
    public bool TryFix(string? vehicle, double? latitude, double? longitude, out GeoPoint position)
    {
        position = new GeoPoint(longitude ?? double.NaN, latitude ?? double.NaN);
        return vehicle is not { Length: > 0 and <= UserText.MaxIdLength }
            ? Reject(RowCauses.BadId, $"the vehicle id is empty, or longer than {UserText.MaxIdLength} characters")
            : position.IsOnEarth || Reject(RowCauses.BadPosition, "the latitude or the longitude is missing or out of range");
    }

    /// <summary>The unit of a file that names it in a column, which no option overrules.</summary>
    public SpeedUnit UnitNamed(SpeedUnit unit)
    {
        if (settings.SpeedUnit is { } asked && asked != unit)
        {
            note($"--speed-unit {asked.Label()} is not applied to speeds that are labelled {unit.Label()}.");
        }

        return Decide(unit, "named in the file");
    }

    /// <summary>The unit that a format's documentation gives, unless the user knows better.</summary>
    public SpeedUnit UnitOfFormat(SpeedUnit unit) =>
        settings.SpeedUnit is { } asked ? Decide(asked, "--speed-unit") : Decide(unit, "the format's own");

    public SpeedUnit UnitOfColumn(string column)
    {
        if ((Units.Split(column).Unit ?? Units.OfSpeed(column)) is { } named)
        {
            return UnitNamed(named);
        }

        if (settings.SpeedUnit is { } asked)
        {
            return Decide(asked, "--speed-unit");
        }

        var (unit, basis) = settings.Network is { } network ? (network.SpeedUnit, "the network's unit") : (SpeedUnit.Kph, "the default");
        note($"Speeds that name no unit are read as {unit.Label()}, {basis}. --speed-unit sets another.");
        return Decide(unit, basis);
    }

    private SpeedUnit Decide(SpeedUnit unit, string basis)
    {
        Unit ??= new Decision<SpeedUnit>(unit, basis);
        return unit;
    }
}
