using System.Text;
using System.Text.RegularExpressions;
using StreamRouting.Core.History;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>A message on the rejected topic: what could not be used, why, and where it lies.</summary>
internal sealed partial record RejectedMessage(
    string Reason,
    string Detail,
    string Topic,
    int Partition,
    long Offset,
    string? Text,
    DateTimeOffset RejectedAt
)
{
    private const int MaxTextBytes = 2048;

    public static RejectedMessage Of(ConsumedRecord message, Rejection why, DateTimeOffset wallClock)
    {
        var start = message.Value[..Math.Min(message.Value.Length, MaxTextBytes)];
        var shown = start.Length > 0 && !CouldIdentifyVehicle(start) ? Encoding.UTF8.GetString(start) : null;
        return new(why.Reason, why.Detail, message.Topic, message.Partition, message.Offset, shown, wallClock);
    }

    // A broken message cannot be parsed to find out, so any hint will do. Dropping the zero bytes unmasks UTF-16.
    private static bool CouldIdentifyVehicle(byte[] text) =>
        VehicleHint().IsMatch(Encoding.Latin1.GetString(text).Replace("\0", "", StringComparison.Ordinal));

    // A word of a probe's message, an escape that could hide one, or a number as fine as a coordinate that is not a
    // known measure.
    [GeneratedRegex(
        """vehicle|measured|depart|device|plate|heading|\b(lat|lon|lng|vin\b)|\\u00|(?<!(speed_kph|flow|occupancy)"\s*:\s*-?|\d:?)\d{1,3}\.\d{4}""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex VehicleHint();
}
