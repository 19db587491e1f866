using System.Collections;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// Every link's usual days, in parts: one for each kind of day and block of links. A saved table is read a part at a
/// time, since one question needs few of them.
/// </summary>
internal sealed class ProfileTable
{
    // A part is then under a megabyte.
    private const int BlockLinks = 2048;

    private readonly bool[] known;
    private readonly Lazy<DailyProfile?[]>[] parts;

    public ProfileTable(int linkCount)
        : this(new bool[linkCount], _ => new DailyProfile?[BlockLinks]) { }

    private ProfileTable(bool[] known, Func<int, DailyProfile?[]> partOf)
    {
        this.known = known;
        var count = TimeOfWeek.KindCount * ((known.Length + BlockLinks - 1) / BlockLinks);
        parts = [.. Enumerable.Range(0, count).Select(part => new Lazy<DailyProfile?[]>(() => partOf(part)))];
    }

    public int KnownLinks => known.AsSpan().Count(true);

    /// <summary>The parts that hold anything. Most links of a large network have no history.</summary>
    public IEnumerable<int> Parts =>
        Enumerable.Range(0, parts.Length).Where(part => known.AsSpan(LinksOf(part)).Contains(true));

    /// <param name="saved">What <see cref="SaveIndex"/> wrote.</param>
    /// <param name="linkCount">The network's links.</param>
    /// <param name="savedPart">What <see cref="SavePart"/> gave, or null if that is lost.</param>
    /// <param name="pooled">The same table, made again for when a part is lost.</param>
    public static ProfileTable Load(
        BinaryReader saved,
        int linkCount,
        Func<int, byte[]?> savedPart,
        Lazy<ProfileTable> pooled
    ) =>
        new([.. new BitArray(saved.ReadBytes((linkCount + 7) / 8)).Cast<bool>().Take(linkCount)], part =>
            savedPart(part) is { } bytes ? LoadPart(bytes) : pooled.Value.parts[part].Value
        );

    /// <summary>Null for a kind of day of which history says nothing.</summary>
    public DailyProfile? Of(int link, DayKind kind) => known[link] ? PartOf(link, kind)[link % BlockLinks] : null;

    public bool Knows(int link) => known[link];

    /// <summary>Asks for each kind of day in turn. Different links may be set at once.</summary>
    public void Set(int link, Func<DayKind, DailyProfile?> profileOf)
    {
        known[link] = false;
        for (var kind = default(DayKind); (int)kind < TimeOfWeek.KindCount; kind++)
        {
            var profile = profileOf(kind);
            PartOf(link, kind)[link % BlockLinks] = profile;
            known[link] |= profile is not null;
        }
    }

    /// <summary>Reads the parts of some kinds of day now, so that no later question waits for one.</summary>
    public void Preload(IReadOnlyCollection<DayKind> kinds)
    {
        foreach (var part in Parts.Where(part => kinds.Contains((DayKind)(part % TimeOfWeek.KindCount))))
        {
            _ = parts[part].Value;
        }
    }

    public void SaveIndex(BinaryWriter writer)
    {
        var bits = new byte[(known.Length + 7) / 8];
        new BitArray(known).CopyTo(bits, 0);
        writer.Write(bits);
    }

    public byte[] SavePart(int part)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var profile in parts[part].Value)
        {
            writer.Write(profile is not null);
            profile?.Save(writer);
        }

        return bytes.ToArray();
    }

    private static DailyProfile?[] LoadPart(byte[] bytes)
    {
        using var saved = new BinaryReader(new MemoryStream(bytes));
        return [.. Enumerable.Range(0, BlockLinks).Select(_ => saved.ReadBoolean() ? new DailyProfile(saved) : null)];
    }

    private DailyProfile?[] PartOf(int link, DayKind kind) =>
        parts[(link / BlockLinks * TimeOfWeek.KindCount) + (int)kind].Value;

    private Range LinksOf(int part)
    {
        var first = part / TimeOfWeek.KindCount * BlockLinks;
        return first..Math.Min(known.Length, first + BlockLinks);
    }
}
