using System.Text.Json;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Readings.Documents;

/// <summary>Messages as the readings topic takes them: one a line, or in an array, or spread over lines.</summary>
internal sealed class JsonReadings(FileContext file)
{
    private static readonly string[] SpeedNames = ["speed_kph", "speed_mph", "speed"];

    // Any line could be a vehicle's, so none is quoted.
    private readonly TimeReader times = new(file) { HidesCells = true };
    private readonly Dictionary<string, SpeedUnit> units = [];

    public IEnumerable<Reading> ReadLines(TextWindow window)
    {
        while (window.TryReadLine(out var line, out var number))
        {
            file.Line = number;
            var text = line.Trim().TrimStart('\uFEFF').TrimEnd(',');
            if (!text.IsEmpty && Parse(text) is { } reading)
            {
                yield return reading;
            }
        }
    }

    public IEnumerable<Reading> ReadObjects(TextWindow window)
    {
        while (JsonObjects.TryRead(window, out var text, out var line))
        {
            file.Line = line;
            if (Parse(text) is { } reading)
            {
                yield return reading;
            }
        }
    }

    private Reading? Parse(ReadOnlyMemory<char> line)
    {
        try
        {
            using var message = JsonDocument.Parse(line, new JsonDocumentOptions { AllowTrailingCommas = true });
            return Read(message.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            // The last two are how half a surrogate pair is reported.
            file.Reject(RowCauses.NotJson, "the line is not one JSON object");
            return null;
        }
    }

    private Reading? Read(JsonElement message)
    {
        var sensor = Text(message, Field.Sensor, "sensor_id");
        var vehicle = Text(message, Field.Vehicle, "vehicle_id");
        if (!times.TryRead(Text(message, Field.Time, "time"), out var time) || !TrySpeed(message, out var speed))
        {
            return null;
        }

        if (sensor is null && vehicle is not null)
        {
            return
                TryNumber(message, Field.Lat, "lat", out var lat)
                && TryNumber(message, Field.Lon, "lon", out var lon)
                && TryNumber(message, Field.Heading, "heading", out var heading)
                && file.TryFix(vehicle, lat, lon, out var position)
                ? new ProbeFix(vehicle, time, position, heading, speed)
                : null;
        }

        return
            file.TrySensor(sensor, out var id)
            && TryNumber(message, Field.Flow, "flow", out var flow)
            && TryNumber(message, Field.Occupancy, "occupancy", out var occupancy)
            ? new DetectorReading(id, time, speed, flow, occupancy)
            : null;
    }

    private bool TrySpeed(JsonElement message, out Speed? speed)
    {
        var name = file.Settings.Columns.GetValueOrDefault(Field.Speed)
            ?? Array.Find(SpeedNames, each => message.TryGetProperty(each, out _))
            ?? "";
        var readable = TryNumber(message, Field.Speed, name, out var value);
        speed = value is null
            ? null
            : Speed.From(
                value.Value,
                units.TryGetValue(name, out var unit) ? unit : units[name] = file.UnitOfColumn(name)
            );
        return readable;
    }

    private bool TryNumber(JsonElement message, Field field, string name, out double? value) =>
        file.TryNumber(Text(message, field, name), name, out value);

    private string? Text(JsonElement message, Field field, string name)
    {
        message.TryGetProperty(file.Settings.Columns.GetValueOrDefault(field, name), out var value);
        return value.ValueKind switch
        {
            JsonValueKind.Undefined or JsonValueKind.Null => null,
            JsonValueKind.String => value.GetString(),
            _ => value.GetRawText(),
        };
    }
}
