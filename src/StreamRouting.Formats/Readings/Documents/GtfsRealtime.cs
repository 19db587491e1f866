using System.IO.Hashing;
using System.Text;
using NodaTime;
using ProtoBuf;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Readings.Documents;

/// <summary>
/// The vehicle positions of a GTFS Realtime feed, as probes. A bus stands at stops where a car drives on, so each
/// stretch from one stop to the next is a vehicle of its own, and no time that is measured spans a stop.
/// </summary>
internal static class GtfsRealtime
{
    public const int MaxBytes = 64 << 20;

    private const int StoppedAt = 1;
    private const ulong LastSecond = 4_000_000_000;

    /// <summary>A feed begins with its header, and that with a version such as "2.0".</summary>
    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start
            is [0x0A, _, 0x0A, 1 or 3, (byte)'1' or (byte)'2', ..]
                or [0x0A, >= 0x80, _, 0x0A, 3, (byte)'1' or (byte)'2', (byte)'.', ..];

    public static IEnumerable<Reading> Read(Stream bytes, FileContext file)
    {
        var feed = Parse(bytes, file.Name);
        var fixes = new List<(ProbeFix Fix, int Entity)>();
        foreach (var (index, entity) in feed.Entities.Index())
        {
            // It has no lines, so an entity's place stands for one.
            file.Line = index + 1;
            if (entity is not { IsDeleted: false, Vehicle: { } vehicle })
            {
                file.Skip("entities that are not vehicle positions");
            }
            else if (vehicle.Status == StoppedAt)
            {
                file.Skip("vehicles at a stop");
            }
            else if (FixOf(vehicle, entity.Id, feed.Header?.Timestamp, file) is { } fix)
            {
                fixes.Add((fix, index + 1));
            }
        }

        foreach (var (fix, entity) in fixes.OrderBy(each => each.Fix.Time))
        {
            file.Line = entity;
            yield return fix;
        }
    }

    private static Feed Parse(Stream bytes, string name)
    {
        using var whole = new MemoryStream();
        var buffer = new byte[SourceStream.MaxRead];
        while (bytes.Read(buffer) is > 0 and var count)
        {
            whole.Write(buffer, 0, count);
            if (whole.Length > MaxBytes)
            {
                throw new BadInputException($"{name} is over the limit of 64 MiB for a GTFS Realtime feed.");
            }
        }

        return SourceStream.Guard(name, () =>
            Serializer.Deserialize<Feed>(whole.GetBuffer().AsSpan(0, (int)whole.Length))
        );
    }

    private static ProbeFix? FixOf(VehiclePosition vehicle, string? entity, ulong? published, FileContext file)
    {
        if (vehicle is { StopSequence: null, StopId: null or "" })
        {
            file.Note("warning: some vehicles name no next stop, so their waits at stops count as traffic.");
        }

        var seconds = vehicle.Timestamp is > 0 ? vehicle.Timestamp : published;
        if (seconds is not (> 0 and < LastSecond))
        {
            file.Reject(RowCauses.BadTime, "neither the vehicle nor the feed has a timestamp in Unix seconds");
            return null;
        }

        var id = vehicle.Vehicle?.Id is { Length: > 0 } own ? own : entity;
        var at = vehicle.Position;
        if (!file.TryFix(id, at?.Latitude, at?.Longitude, out var position))
        {
            return null;
        }

        var stretch = XxHash64.HashToUInt64(
            Encoding.UTF8.GetBytes($"{id}\n{vehicle.Trip?.Id}\n{vehicle.StopSequence}\n{vehicle.StopId}")
        );
        return new ProbeFix(
            $"{stretch:x16}",
            Instant.FromUnixTimeSeconds((long)seconds.Value),
            position,
            at!.Bearing is { } bearing && float.IsFinite(bearing) ? bearing : null,
            at.Speed is { } speed && float.IsFinite(speed)
                ? Speed.From(speed, file.UnitOfFormat(SpeedUnit.MetresPerSecond))
                : null
        );
    }

    // The parts of gtfs-realtime.proto that are read, by its field numbers.
    [ProtoContract]
    private sealed class Feed
    {
        [ProtoMember(1)]
        public FeedHeader? Header { get; set; }

        [ProtoMember(2)]
        public List<Entity> Entities { get; } = [];
    }

    [ProtoContract]
    private sealed class FeedHeader
    {
        [ProtoMember(3)]
        public ulong? Timestamp { get; set; }
    }

    [ProtoContract]
    private sealed class Entity
    {
        [ProtoMember(1)]
        public string? Id { get; set; }

        [ProtoMember(2)]
        public bool IsDeleted { get; set; }

        [ProtoMember(4)]
        public VehiclePosition? Vehicle { get; set; }
    }

    [ProtoContract]
    private sealed class VehiclePosition
    {
        [ProtoMember(1)]
        public Descriptor? Trip { get; set; }

        [ProtoMember(2)]
        public Position? Position { get; set; }

        [ProtoMember(3)]
        public uint? StopSequence { get; set; }

        [ProtoMember(4)]
        public int? Status { get; set; }

        [ProtoMember(5)]
        public ulong? Timestamp { get; set; }

        [ProtoMember(7)]
        public string? StopId { get; set; }

        [ProtoMember(8)]
        public Descriptor? Vehicle { get; set; }
    }

    [ProtoContract]
    private sealed class Descriptor
    {
        [ProtoMember(1)]
        public string? Id { get; set; }
    }

    [ProtoContract]
    private sealed class Position
    {
        [ProtoMember(1)]
        public float? Latitude { get; set; }

        [ProtoMember(2)]
        public float? Longitude { get; set; }

        [ProtoMember(3)]
        public float? Bearing { get; set; }

        [ProtoMember(5)]
        public float? Speed { get; set; }
    }
}
