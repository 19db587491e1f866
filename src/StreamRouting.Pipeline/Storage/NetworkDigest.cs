using System.Security.Cryptography;
using StackExchange.Redis;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// Tells whether a store was last written with this network. It is kept in two fields, because release 0.1.0 reads and
/// writes only the first, which must therefore never change.
/// </summary>
internal sealed class NetworkDigest(RoadNetwork network)
{
    public const string TopologyField = "network";
    public const string FullField = "network_full";

    /// <summary>Covers links, lengths, free speeds, sensors and banned turns.</summary>
    public string Topology { get; } = Digest.Of(TopologyOf(network));

    /// <summary>Covers all that advice depends on.</summary>
    public string Full => field ??= Digest.Of([$"{Topology} {Attributes()}"]);

    public HashEntry[] Fields => [new(TopologyField, Topology), new(FullField, $"{Topology}/{Full}")];

    /// <summary>
    /// The digest to compare with <see cref="Full"/>, given a store's two fields. Null for a new store.
    /// </summary>
    public string? OfStore(string? topology, string? full)
    {
        if (full?.Split('/') is [var writtenWith, var digest] && writtenWith == topology)
        {
            return digest;
        }

        // The last writer knew only the topology, so nothing else can be held against the network.
        return topology == Topology ? Full : topology;
    }

    // One at a time, since a large network has millions.
    private static IEnumerable<FormattableString> TopologyOf(RoadNetwork network) =>
        network
            .Links.Select(
                FormattableString (link) =>
                    $"{link.Id} {network[link.From].Id} {network[link.To].Id} {link.LengthMetres} {link.FreeSpeed.Kph}"
            )
            .Concat(
                network.Sensors.SelectMany(sensor =>
                    sensor.Links.Select(FormattableString (link) => $"{sensor.Id} {link.Index}")
                )
            )
            .Concat(
                network
                    .BannedTurns.Select(turn => (turn.From.Index, turn.To.Index))
                    .Order()
                    .Select(FormattableString (turn) => $"{turn}")
            );

    // Zones bar through traffic, and named nodes are the standing destinations. Names and positions decide which links
    // form one road for the forecast, and shapes decide where probes are matched.
    private string Attributes()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var node in network.Nodes)
        {
            writer.Write(node.IsZone);
            writer.Write((byte)node.Control);
            writer.Write(string.IsNullOrEmpty(node.Name));
            WritePoints(node.Position is { } position ? [position] : []);
        }

        foreach (var link in network.Links)
        {
            writer.Write(link.Toll);
            writer.Write(link.IsFreeway());
            writer.Write(link.IsRoundabout);
            writer.Write(link.Name ?? "");
            WritePoints(link.Geometry.AsSpan());
        }

        writer.Write((int)network.TurnPricing);
        writer.Write(network.DrivesOnLeft);
        foreach (var (turn, seconds) in network.TurnPenalties.OrderBy(each => (each.Key.From.Index, each.Key.To.Index)))
        {
            writer.Write(turn.From.Index);
            writer.Write(turn.To.Index);
            writer.Write(seconds);
        }

        return Convert.ToHexString(SHA256.HashData(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));

        // To a tenth of a metre, since the last bits of a projected coordinate differ between machines.
        void WritePoints(ReadOnlySpan<GeoPoint> points)
        {
            writer.Write(points.Length);
            foreach (var (lon, lat) in points)
            {
                writer.Write((int)Math.Round(lon * 1e6));
                writer.Write((int)Math.Round(lat * 1e6));
            }
        }
    }
}
