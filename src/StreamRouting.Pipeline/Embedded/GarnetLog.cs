using System.Globalization;
using Tsavorite.core;

namespace StreamRouting.Pipeline.Embedded;

/// <summary>
/// The files of Garnet's log: one range of addresses cut into segments, and a note of a recent commit.
/// </summary>
internal static class GarnetLog
{
    public const long SegmentBytes = 64 << 20;
    public const string Commits = "AOF/log-commits";

    private const string SegmentPrefix = "AOF/aof.log.";
    private const long FirstAddress = 64;

    /// <summary>Where a segment begins in the log; null for any other file.</summary>
    public static long? AddressOf(string name) =>
        name.StartsWith(SegmentPrefix, StringComparison.Ordinal)
            ? SegmentBytes * long.Parse(name[SegmentPrefix.Length..], CultureInfo.InvariantCulture)
            : null;

    public static bool IsBefore(string name, long address) => AddressOf(name) + SegmentBytes <= address;

    /// <summary>The segments that hold a range, each with its length up to the range's end.</summary>
    public static IEnumerable<(string Name, long Length)> Segments(long begin, long end)
    {
        for (var at = begin / SegmentBytes; end > FirstAddress && at * SegmentBytes < end; at++)
        {
            yield return (
                FormattableString.Invariant($"{SegmentPrefix}{at}"),
                Math.Min(SegmentBytes, end - (at * SegmentBytes))
            );
        }
    }

    /// <summary>The range that the latest readable note vouches for. What lies before it is in a checkpoint.</summary>
    public static (long Begin, long End) Noted(string folder)
    {
        var notes = new DirectoryInfo(Path.Combine(folder, Commits));
        var latest = new TsavoriteLogRecoveryInfo { BeginAddress = FirstAddress };
        foreach (var file in notes.Exists ? notes.GetFiles() : [])
        {
            try
            {
                var note = default(TsavoriteLogRecoveryInfo);
                note.Initialize(File.ReadAllBytes(file.FullName).AsSpan(sizeof(int)));
                latest = note.CommitNum >= latest.CommitNum ? note : latest;
            }
            catch (Exception error) when (error is TsavoriteException or ArgumentException)
            {
                // A torn note. Garnet passes over it too, and reads on from the one before.
            }
        }

        return (latest.BeginAddress, latest.UntilAddress);
    }

    /// <summary>Ends the log at an address. Garnet then opens it as far as the last whole commit before that.</summary>
    public static void Cut(string folder, long address)
    {
        var begin = Noted(folder).Begin;
        var notes = Directory.CreateDirectory(Path.Combine(folder, Commits));
        var old = notes.GetFiles();
        var note = new TsavoriteLogRecoveryInfo
        {
            BeginAddress = begin,
            UntilAddress = begin,
            CommitNum = 1,
        }.ToByteArray();
        var first = Path.Combine(notes.FullName, "commit.1.0");
        File.WriteAllBytes(first, [.. BitConverter.GetBytes(note.Length), .. note, .. new byte[4096]]);
        Array.ForEach(Array.FindAll(old, file => file.FullName != first), file => file.Delete());
        foreach (var file in notes.Parent!.GetFiles("aof.log.*"))
        {
            using var segment = file.OpenWrite();
            segment.SetLength(
                Math.Clamp(Math.Max(begin, address) - AddressOf($"AOF/{file.Name}")!.Value, 0, file.Length)
            );
        }
    }
}
