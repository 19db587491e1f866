using System.Security.Cryptography;
using System.Text;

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
}
