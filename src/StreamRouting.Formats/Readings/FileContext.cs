using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>A choice that was made about a file, and on what grounds.</summary>
internal sealed record Decision<T>(T Value, string Basis, bool IsAssumed = false);

/// <summary>What the reader of one file needs from outside, and what it has decided so far.</summary>
internal sealed class FileContext(
    Source source,
    ReadingSettings settings,
    SensorIds sensors,
    Action<string> note,
    Action<RowProblem> rejected
)
{
    public Source Source => source;

    public string Name => source.Name;

    /// <summary>What the user named or a folder holds, which may be an archive with this file inside.</summary>
    public string Origin { get; init; } = source.Name;

    public ReadingSettings Settings => settings;

    public long Line { get; set; }

    public Decision<SpeedUnit>? Unit { get; private set; }

    /// <summary>Null until a time without an offset has been met.</summary>
    public Decision<DateTimeZone>? Zone { get; set; }

    /// <summary>Rows that are sound but not wanted, such as those of ramps, by reason.</summary>
    public SortedDictionary<string, long> Skipped { get; } = new(StringComparer.Ordinal);

    /// <summary>The id of the vehicle in a file that has one and does not name it.</summary>
    public string OnlyVehicle => settings.SourceId ?? Name[Math.Max(0, Name.Length - 150)..];

    public void Note(string message) => note(message);

    /// <summary>Counts the present row as bad. It returns false so that a <c>Try</c> method can end with it.</summary>
    public bool Reject(string cause, string detail, string? sensor = null)
    {
        rejected(new RowProblem(Name, Line, cause, detail) { SensorId = sensor });
        return false;
    }

    public void Skip(string reason) => Skipped[reason] = Skipped.GetValueOrDefault(reason) + 1;

    public void SkipEmptyRoad()
    {
        Skip("rows in which no vehicle was counted");
        NoteEmptyRoad();
    }

    public void NoteEmptyRoad() =>
        note(
            "A speed beside a flow or count of 0 is not stored, since nobody passed. If that column is not "
                + "filled in, add --map flow=none or count=none."
        );

    public bool TrySensor(ReadOnlySpan<char> text, out string id)
    {
        var usable = text.Length is > 0 and <= UserText.MaxIdLength;
        id = usable ? sensors.Resolve(FormulaGuard.Remove(text)) : "";
        return usable
            || Reject(RowCauses.BadId, $"the sensor id is empty, or longer than {UserText.MaxIdLength} characters");
    }

    /// <summary>Checks a vehicle's id and position without repeating either.</summary>
    public bool TryFix(string? vehicle, double? latitude, double? longitude, out GeoPoint position)
    {
        position = new GeoPoint(longitude ?? double.NaN, latitude ?? double.NaN);
        return vehicle is not { Length: > 0 and <= UserText.MaxIdLength }
            ? Reject(RowCauses.BadId, $"the vehicle id is empty, or longer than {UserText.MaxIdLength} characters")
            : position.IsOnEarth
                || Reject(RowCauses.BadPosition, "the latitude or the longitude is missing or out of range");
    }

    /// <summary>
    /// The speed that a travel time stands for. Null if the network does not know the sensor, and so its length.
    /// </summary>
    public Speed? SpeedOver(string sensor, double seconds)
    {
        var network = settings.Network
            ?? throw BadInputException.At(
                Name,
                Line,
                "it gives travel times, which need the lengths of a network. Add --network."
            );
        Decide(SpeedUnit.Kph, "travel times over the network's lengths");
        return seconds > 0 && network.FindSensor(sensor) is { } known
            ? Speed.From(known.Links.Sum(link => network[link].LengthMetres) / seconds, SpeedUnit.MetresPerSecond)
            : null;
    }

    /// <summary>The seconds in the unit of a column of travel times.</summary>
    public double TravelTimeUnitOf(string column) =>
        TravelTimes.SecondsIn(column)
        ?? settings.TravelTimeUnit
        ?? throw BadInputException.At(
            Name,
            Line,
            $"{UserText.Quote(column)} holds travel times, and names no unit. Add --travel-time-unit s or min."
        );

    /// <summary>A number as XML and JSON write it.</summary>
    public bool TryNumber(string? text, string name, out double? value)
    {
        value = text is not null && NumberStyle.Point.TryParse(text, out var number) ? number : null;
        return value is not null
            || NumberStyle.IsMissing(text)
            || Reject(RowCauses.BadNumber, $"{UserText.Printable(name)} is not a number");
    }

    /// <summary>The unit of a file that names it in a column, which no option overrules.</summary>
    public SpeedUnit UnitNamed(SpeedUnit unit)
    {
        if (settings.SpeedUnit is { } asked && asked != unit)
        {
            note($"--speed-unit {asked.Code()} is not applied to speeds that are labelled {unit.Label()}.");
        }

        return Decide(unit, "named in the file");
    }

    /// <summary>The unit that a format's documentation gives, unless the user knows better.</summary>
    public SpeedUnit UnitOfFormat(SpeedUnit unit) =>
        settings.SpeedUnit is { } asked
            ? Decide(asked, "--speed-unit", isAssumed: true)
            : Decide(unit, "the format's own");

    public SpeedUnit UnitOfColumn(string column, SpeedUnit? ofFormat = null)
    {
        if ((Units.Split(column).Unit ?? Units.OfSpeed(column)) is { } named)
        {
            return UnitNamed(named);
        }

        if ((ofFormat ?? settings.SpeedUnit) is { } known)
        {
            return UnitOfFormat(known);
        }

        var (unit, basis) = settings.Network is { } network
            ? (network.SpeedUnit, "the network's unit")
            : (SpeedUnit.Kph, "the default");
        note($"Speeds that name no unit are read as {unit.Label()}, {basis}. --speed-unit sets another.");
        return Decide(unit, basis, isAssumed: true);
    }

    private SpeedUnit Decide(SpeedUnit unit, string basis, bool isAssumed = false)
    {
        Unit ??= new Decision<SpeedUnit>(unit, basis, isAssumed);
        return unit;
    }
}
