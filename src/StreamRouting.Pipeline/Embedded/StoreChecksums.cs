using System.Globalization;
using System.IO.Hashing;
using System.Text;

namespace StreamRouting.Pipeline.Embedded;

/// <summary>A file of the embedded store that is not as it was written.</summary>
/// <param name="File">Its path in the store's folder.</param>
/// <param name="GoodBytes">How much of its beginning is sound.</param>
/// <param name="What">The fault, for a person.</param>
internal sealed record Damage(string File, long GoodBytes, string What);

/// <summary>
/// The length and the block checksums of what Garnet has finished writing. It keeps none itself, and takes a fault
/// anywhere in its log for the log's end. One thread at a time may use this.
/// </summary>
internal sealed class StoreChecksums(string folder)
{
    public const string FileName = "checksums";

    private const int BlockBytes = 64 << 10;

    private readonly SortedDictionary<string, Sums> files = new(StringComparer.Ordinal);
    private readonly byte[] block = new byte[BlockBytes];
    private bool hasChanged;

    /// <summary>The address up to which the log was committed.</summary>
    public long LogEnd { get; private set; }

    private string OwnPath => Path.Combine(folder, FileName);

    /// <summary>False if the checksums are themselves damaged. A store need not have any.</summary>
    public bool TryLoad()
    {
        if (!File.Exists(OwnPath))
        {
            return true;
        }

        if (File.ReadAllText(OwnPath).Split('\n', 2) is not [var sum, var text] || sum != SumOf(text))
        {
            return false;
        }

        var lines = text.Split('\n');
        LogEnd = long.Parse(lines[0], CultureInfo.InvariantCulture);
        foreach (var words in lines.Skip(1).Select(line => line.Split(' ')))
        {
            files[words[0]] = new Sums(long.Parse(words[1], CultureInfo.InvariantCulture), [.. words.Skip(2)]);
        }

        return true;
    }

    /// <summary>
    /// The first fault of each file, checkpoints first. The log before <paramref name="logBegin"/> is not used.
    /// </summary>
    public IEnumerable<Damage> Verify(long logBegin) =>
        files
            .OrderBy(file => GarnetLog.AddressOf(file.Key))
            .Select(file => Verify(file.Key, file.Value, logBegin - GarnetLog.AddressOf(file.Key) ?? 0))
            .OfType<Damage>();

    /// <summary>Takes in the log as far as it is committed.</summary>
    public void AddLog(long begin, long end)
    {
        foreach (var (name, length) in GarnetLog.Segments(begin, end))
        {
            Add(name, length);
        }

        Forget(name => GarnetLog.IsBefore(name, begin));
        LogEnd = Math.Max(LogEnd, end);
    }

    /// <summary>
    /// Takes in the checkpoints that are finished, which Garnet marks by writing their description last.
    /// </summary>
    public void AddCheckpoints()
    {
        var all = new DirectoryInfo(Path.Combine(folder, "Store", "checkpoints"));
        foreach (var mark in all.Exists ? all.GetFiles("info.dat.0", SearchOption.AllDirectories) : [])
        {
            foreach (var file in mark.Length > 0 ? mark.Directory!.GetFiles() : [])
            {
                Add(NameOf(file.FullName), file.Length);
            }
        }
    }

    public string NameOf(string path) => Path.GetRelativePath(folder, path).Replace('\\', '/');

    public void Forget(Func<string, bool> isGone)
    {
        foreach (var name in files.Keys.Where(isGone).ToList())
        {
            hasChanged |= files.Remove(name);
        }
    }

    public void Save()
    {
        if (!hasChanged)
        {
            return;
        }

        var text = string.Join(
            '\n',
            files
                .Select(file =>
                    FormattableString.Invariant($"{file.Key} {file.Value.Length}")
                    + string.Concat(file.Value.Blocks.Select(sum => $" {sum}"))
                )
                .Prepend(LogEnd.ToString(CultureInfo.InvariantCulture))
        );
        using (var next = File.Create($"{OwnPath}.new"))
        {
            next.Write(Encoding.UTF8.GetBytes($"{SumOf(text)}\n{text}"));
            next.Flush(flushToDisk: true);
        }

        File.Move($"{OwnPath}.new", OwnPath, overwrite: true);
        hasChanged = false;
    }

    private static string SumOf(string text) => SumOf(Encoding.UTF8.GetBytes(text));

    private static string SumOf(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(Crc32.Hash(bytes));

    private void Add(string name, long length)
    {
        var known = files.GetValueOrDefault(name) ?? new Sums(0, []);
        if (length > known.Length)
        {
            var whole = (int)(known.Length / BlockBytes);
            files[name] = new Sums(length, [.. known.Blocks.Take(whole), .. Blocks(name, whole, length)]);
            hasChanged = true;
        }
    }

    private Damage? Verify(string name, Sums sums, long from)
    {
        var file = new FileInfo(Path.Combine(folder, name));
        if (!file.Exists)
        {
            return new Damage(name, 0, "is missing");
        }

        var first = (int)(Math.Max(0, from) / BlockBytes);
        var sound = Blocks(name, first, sums.Length).TakeWhile((sum, at) => sum == sums.Blocks[first + at]).Count();
        var good = (long)BlockBytes * (first + sound);
        return good >= sums.Length ? null
            : file.Length < Math.Min(sums.Length, good + BlockBytes)
                ? new Damage(name, good, $"is cut short, at {file.Length:N0} of {sums.Length:N0} bytes")
            : new Damage(name, good, $"was overwritten after byte {good:N0} of {sums.Length:N0}");
    }

    private IEnumerable<string> Blocks(string name, int first, long length)
    {
        using var file = File.OpenHandle(Path.Combine(folder, name), share: FileShare.ReadWrite | FileShare.Delete);
        for (var at = (long)first * BlockBytes; at < length; at += BlockBytes)
        {
            var read = RandomAccess.Read(file, block.AsSpan(0, (int)Math.Min(BlockBytes, length - at)), at);
            yield return SumOf(block.AsSpan(0, read));
        }
    }

    private sealed record Sums(long Length, string[] Blocks);
}
