namespace StreamRouting.Pipeline.Embedded;

/// <summary>Finds damage in an embedded store that is not running, and saves what lies before it when asked.</summary>
internal static class StoreDamage
{
    /// <summary>The checksums of a sound store. A damaged one is refused, and left as it is.</summary>
    public static StoreChecksums Check(string folder) =>
        Find(folder, out var sums) is { } damage ? throw Refusal(folder, damage) : sums;

    /// <summary>
    /// Says what was done, or null for a sound store. The files as they were are kept in <paramref name="copy"/>.
    /// </summary>
    public static string? Repair(string folder, string copy)
    {
        if (Find(folder, out _) is not { } damage)
        {
            return null;
        }

        if (!CanBeRepaired(damage))
        {
            throw Refusal(folder, damage);
        }

        foreach (var file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            var kept = new FileInfo(Path.Combine(copy, Path.GetRelativePath(folder, file)));
            kept.Directory!.Create();
            File.Copy(file, kept.FullName);
        }

        if (GarnetLog.AddressOf(damage.File) is { } start)
        {
            GarnetLog.Cut(folder, start + damage.GoodBytes);
        }

        File.Delete(Path.Combine(folder, StoreChecksums.FileName));
        return $"{damage.File} {damage.What}";
    }

    public static IOException Refusal(string folder, Damage damage) =>
        new(
            $"The store in {folder} is damaged: {damage.File} {damage.What}. "
                + (
                    !CanBeRepaired(damage)
                        ? "Nothing can be saved without it; `restore` a backup, or `replay` the readings, into a new --data-dir."
                    : damage.File == StoreChecksums.FileName ? "`streamrouting repair` takes the other files on trust."
                    : "`streamrouting repair` saves what was written before the damage; then `replay` the later "
                        + "readings and report the incidents again. Or `restore` a backup into a new --data-dir."
                )
        );

    private static bool CanBeRepaired(Damage damage) =>
        damage.File == StoreChecksums.FileName || GarnetLog.AddressOf(damage.File) is not null;

    private static Damage? Find(string folder, out StoreChecksums sums)
    {
        sums = new StoreChecksums(folder);
        if (!sums.TryLoad())
        {
            return new Damage(StoreChecksums.FileName, 0, "cannot be read");
        }

        // Garnet deletes a segment once its note says that a checkpoint has all of it.
        var (begin, end) = GarnetLog.Noted(folder);
        sums.Forget(name => GarnetLog.IsBefore(name, begin));
        return sums.Verify(begin).FirstOrDefault()
            ?? GarnetLog
                .Segments(begin, begin < end ? end : 0)
                .Select(segment =>
                    (new FileInfo(Path.Combine(folder, segment.Name)) is { Exists: true } file ? file.Length : 0)
                        is var length
                    && length < segment.Length
                        ? new Damage(
                            segment.Name,
                            length,
                            $"is cut short, at {length:N0} of at least {segment.Length:N0} bytes"
                        )
                        : null
                )
                .FirstOrDefault(damage => damage is not null);
    }
}
