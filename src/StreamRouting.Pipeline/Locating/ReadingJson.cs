using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Reads a message of the readings topic. No bytes make it throw.</summary>
internal static class ReadingJson
{
    public const int MaxBytes = 16 << 10;
    public const int MaxDepth = 16;

    public static Validated<Reading> Parse(ReadOnlySpan<byte> json, DateTimeZone zone)
    {
        if (json.Length > MaxBytes && !IsFinishedTrip(json))
        {
            return new Rejection(
                Rejection.TooLarge,
                $"the message has {json.Length} bytes, and the limit is {MaxBytes}"
            );
        }

        try
        {
            var fields = default(Fields);
            var text = json.StartsWith(Encoding.UTF8.Preamble) ? json[Encoding.UTF8.Preamble.Length..] : json;
            var reader = new Utf8JsonReader(text, new JsonReaderOptions { MaxDepth = MaxDepth });
            if (reader.Read() && reader.TokenType == JsonTokenType.StartObject)
            {
                while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
                {
                    fields.Read(ref reader, zone);
                }

                // Throws if anything follows the object, so that a second reading in one message is not lost in
                // silence.
                reader.Read();
                return fields.IsFinishedTrip ? FinishedTripJson.Parse(text, zone) : fields.ToReading();
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The parser's message quotes the text, which may name a vehicle.
        }

        return new Rejection(
            Rejection.NotJson,
            $"the message is not one JSON object in UTF-8, at most {MaxDepth} levels deep"
        );
    }

    /// <summary>The key under which we write a reading.</summary>
    public static string KeyOf(Reading? reading) =>
        reading switch
        {
            DetectorReading each => each.SensorId,
            ProbeFix each => each.VehicleId,
            FinishedTrip each => FinishedTripJson.MessageOf(each).Key,
            _ => "",
        };

    /// <summary>Whether a message may be a finished trip, which can be longer, for its links.</summary>
    private static bool IsFinishedTrip(ReadOnlySpan<byte> json) =>
        json.Length <= RequestJson.MaxBytes && json.IndexOf("\"measured_seconds\""u8) >= 0;

    private struct Fields
    {
        private string? sensor;
        private string? vehicle;
        private Instant? time;
        private double? speed;
        private double? flow;
        private double? occupancy;
        private double? latitude;
        private double? longitude;
        private double? heading;
        private Rejection? fault;
        private bool isMeasured;

        public readonly bool IsFinishedTrip => isMeasured && sensor is null && time is null;

        public void Read(ref Utf8JsonReader reader, DateTimeZone zone)
        {
            if (reader.ValueTextEquals("sensor_id"u8))
            {
                sensor = Id(ref reader, "sensor_id");
            }
            else if (reader.ValueTextEquals("time"u8))
            {
                time = Time(ref reader, zone);
            }
            else if (reader.ValueTextEquals("vehicle_id"u8))
            {
                vehicle = Id(ref reader, "vehicle_id");
            }
            else if (
                !(
                    Number(ref reader, "speed_kph"u8, ref speed)
                    || Number(ref reader, "flow"u8, ref flow)
                    || Number(ref reader, "occupancy"u8, ref occupancy)
                    || Number(ref reader, "heading"u8, ref heading)
                    || Number(ref reader, "lat"u8, ref latitude)
                    || Number(ref reader, "lon"u8, ref longitude)
                )
            )
            {
                isMeasured |= reader.ValueTextEquals("measured_seconds"u8);
                reader.Skip();
            }
        }

        public readonly Validated<Reading> ToReading()
        {
            var measured = speed is { } kph ? new Speed(kph) : (Speed?)null;
            return this switch
            {
                { fault: not null } => fault,
                { sensor: null, vehicle: null } => new Rejection(
                    Rejection.BadField,
                    "the message has no sensor_id or vehicle_id"
                ),
                { time: null } => new Rejection(Rejection.UnreadableTime, "the message has no time"),
                { sensor: not null } => new DetectorReading(sensor, time.Value, measured, flow, occupancy),
                { latitude: >= -90 and <= 90, longitude: >= -180 and <= 180 } => new ProbeFix(
                    vehicle,
                    time.Value,
                    new GeoPoint(longitude.Value, latitude.Value),
                    heading,
                    measured
                ),
                _ => new Rejection(Rejection.BadField, "a probe needs a lat from -90 to 90 and a lon from -180 to 180"),
            };
        }

        // Scripts often leave the quotes off an id that is all digits.
        private string? Id(ref Utf8JsonReader reader, string name)
        {
            reader.Read();
            var id = reader.TokenType switch
            {
                JsonTokenType.String => reader.GetString(),
                JsonTokenType.Number => Encoding.UTF8.GetString(reader.ValueSpan),
                _ => null,
            };
            if (reader.TokenType != JsonTokenType.Null && id is not { Length: > 0 and <= UserText.MaxIdLength })
            {
                fault ??= new Rejection(
                    Rejection.BadField,
                    $"{name} must be text of 1 to {UserText.MaxIdLength} characters"
                );
            }

            reader.Skip();
            return id;
        }

        private Instant? Time(ref Utf8JsonReader reader, DateTimeZone zone)
        {
            reader.Read();
            if (reader.TokenType != JsonTokenType.String)
            {
                fault ??= new Rejection(
                    Rejection.UnreadableTime,
                    "time must be text such as 2012-05-01T07:30:00-07:00"
                );
                reader.Skip();
                return null;
            }

            // The quick parser would take a time with no offset as local to this machine, so it gets only those with
            // one.
            if (
                reader.ValueSpan
                    is { Length: >= 20 }
                        and ([.., (byte)'Z'] or [.., (byte)'+' or (byte)'-', _, _, (byte)':', _, _])
                && reader.TryGetDateTimeOffset(out var exact)
            )
            {
                return Instant.FromDateTimeOffset(exact);
            }

            if (!IsoTime.TryParse(reader.GetString(), zone, out var parsed, out var cause))
            {
                fault ??= new Rejection(Rejection.UnreadableTime, cause);
            }

            return parsed;
        }

        private bool Number(ref Utf8JsonReader reader, ReadOnlySpan<byte> name, ref double? field)
        {
            if (!reader.ValueTextEquals(name))
            {
                return false;
            }

            reader.Read();
            if (
                reader.TokenType is JsonTokenType.Number or JsonTokenType.String
                && Utf8Parser.TryParse(reader.ValueSpan, out double number, out var length)
                && length == reader.ValueSpan.Length
                && double.IsFinite(number)
            )
            {
                field = number;
            }
            else if (reader.TokenType != JsonTokenType.Null)
            {
                fault ??= new Rejection(Rejection.BadField, $"{Encoding.UTF8.GetString(name)} must be a number");
                reader.Skip();
            }

            return true;
        }
    }
}
