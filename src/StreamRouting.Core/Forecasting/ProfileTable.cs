namespace StreamRouting.Core.Forecasting;

/// <summary>Every link's usual days.</summary>
internal sealed class ProfileTable(int linkCount)
{
    private readonly DailyProfile?[] days = new DailyProfile?[linkCount * Moment.KindCount];

    public long SavedBytes => days.Length + (days.Count(day => day is not null) * (4L + (4 * DailyProfile.Knots)));

    public static ProfileTable Load(BinaryReader saved, int linkCount)
    {
        var usual = new ProfileTable(linkCount);
        for (var at = 0; at < usual.days.Length; at++)
        {
            usual.days[at] = saved.ReadBoolean() ? new DailyProfile(saved) : null;
        }

        return usual;
    }

    /// <summary>By <see cref="DayKind"/>, with null for a kind of which history says nothing.</summary>
    public Span<DailyProfile?> Of(int link) => days.AsSpan(link * Moment.KindCount, Moment.KindCount);

    public bool Knows(int link) => Of(link).ContainsAnyExcept((DailyProfile?)null);

    public void Save(BinaryWriter writer)
    {
        foreach (var day in days)
        {
            writer.Write(day is not null);
            day?.Save(writer);
        }
    }
}
