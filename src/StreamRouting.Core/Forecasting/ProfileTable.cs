namespace StreamRouting.Core.Forecasting;

/// <summary>Every link's usual days.</summary>
internal sealed class ProfileTable(int linkCount)
{
    private static readonly DailyProfile?[] None = new DailyProfile?[TimeOfWeek.KindCount];

    // Null for a link without history, as most are on a large network.
    private readonly DailyProfile?[]?[] days = new DailyProfile?[]?[linkCount];

    public long SavedBytes =>
        days.Sum(link =>
            TimeOfWeek.KindCount + ((link?.Count(day => day is not null) ?? 0) * (4L + (4 * DailyProfile.Knots)))
        );

    public static ProfileTable Load(BinaryReader saved, int linkCount)
    {
        var usual = new ProfileTable(linkCount);
        for (var link = 0; link < linkCount; link++)
        {
            usual.Set(link, _ => saved.ReadBoolean() ? new DailyProfile(saved) : null);
        }

        return usual;
    }

    /// <summary>By <see cref="DayKind"/>, with null for a kind of which history says nothing.</summary>
    public ReadOnlySpan<DailyProfile?> Of(int link) => days[link] ?? None;

    public bool Knows(int link) => days[link] is not null;

    /// <summary>Asks for each kind of day in turn. Different links may be set at once.</summary>
    public void Set(int link, Func<DayKind, DailyProfile?> profileOf)
    {
        DailyProfile?[] profiles =
        [
            .. Enumerable.Range(0, TimeOfWeek.KindCount).Select(kind => profileOf((DayKind)kind)),
        ];
        days[link] = Array.Exists(profiles, profile => profile is not null) ? profiles : null;
    }

    public void Save(BinaryWriter writer)
    {
        foreach (var day in days.SelectMany(link => link ?? None))
        {
            writer.Write(day is not null);
            day?.Save(writer);
        }
    }
}
