using System.Security.Cryptography;
using System.Text;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Short fingerprints, by which derived state knows what it was derived from.</summary>
internal static class Digest
{
    public static string Of(IEnumerable<FormattableString> facts)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var fact in facts)
        {
            hash.AppendData(Encoding.UTF8.GetBytes(FormattableString.Invariant(fact) + "\n"));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 8));
    }

    /// <summary>Covers what advice depends on, and so not names or shapes.</summary>
    public static string Of(RoadNetwork network) => Of(
    [
        .. network.Links.Select(FormattableString (link) =>
            $"{link.Id} {network[link.From].Id} {network[link.To].Id} {link.LengthMetres} {link.FreeSpeed.Kph}"),
        .. network.Sensors.SelectMany(sensor => sensor.Links.Select(FormattableString (link) => $"{sensor.Id} {link.Index}")),
        .. network.BannedTurns.Select(turn => (turn.From.Index, turn.To.Index)).Order().Select(FormattableString (turn) => $"{turn}"),
    ]);
}
